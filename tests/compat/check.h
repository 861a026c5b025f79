// For the programs that do without GoogleTest.
#pragma once

#include <cstdio>
#include <cstdlib>

#define CHECK(condition)                                                                                     \
    ((condition) ? void()                                                                                    \
                 : (std::fprintf(stderr, "%s:%d: not %s\n", __FILE__, __LINE__, #condition), std::exit(1)))
