// The limits and errors of global_search.h in the threads archive.
#include <agp/compat/global_search.h>

#include <atomic>

#include "../cpp/support.hpp"
#include "problems/hansen.h"

namespace {

std::atomic<int> calls;
double x, y;

double counted(double at) { return ++calls, std::sin(at); }

int trials(decltype(sequential_global_search) search, int kmax, double precision) {
    calls = 0;
    search(counted, 0, 20, kmax, precision, x, y);
    return calls;
}

TEST(GlobalSearch, IsTheClassicMethodWithAnROf2) {
    agp::Options options = classic(0.01);
    options.r = 2;
    for (const hansen_problem &problem : hansen_problems) {
        sequential_global_search(problem.f, problem.a, problem.b, 1000, 0.01, x, y);
        EXPECT_EQ(x, agp::minimize(problem.f, problem.a, problem.b, options).x[0]);
    }
}

TEST(GlobalSearch, KeepsToKmax) {
    EXPECT_EQ(trials(sequential_global_search, 7, 1e-9), 7);
    EXPECT_EQ(trials(sequential_global_search, 3000, 0), 3000);
    EXPECT_EQ(trials(parallel_global_search, 2, 1e-9), 2);
    EXPECT_EQ(trials(parallel_global_search, 3, 1e-9), 2 + 1);
    EXPECT_EQ(trials(parallel_global_search, 10, 1e-9), 2 + 1 + 2 + 6 * 4);
}

TEST(GlobalSearch, Throws) {
    for (const auto search : {sequential_global_search, parallel_global_search}) {
        try {
            search(counted, 1, 0, 100, 0.01, x, y);
            ADD_FAILURE();
        } catch (const char *message) {
            EXPECT_STREQ(message, "Incorrect bounds: a must be less than b");
        }
        EXPECT_THROW(search([](double) -> double { throw Thrown{1}; }, 0, 1, 100, 0.01, x, y), Thrown);
        expect_error(AGP_ERROR_ARGUMENT, "kmax is -1", [&] { search(counted, 0, 1, -1, 0.01, x, y); });
        expect_error(AGP_ERROR_ARGUMENT, "empty", [&] { search(nullptr, 0, 1, 100, 0.01, x, y); });
    }
}

} // namespace
