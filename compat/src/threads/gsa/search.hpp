// What GSA and its parallel forms share. They came in separate files, of which a caller may keep some.
#pragma once

#include <agp/compat/ops_std.h>

#include "../../arguments.hpp"
#include "../../replaceable.hpp"

namespace agp::compat::detail {
AGP_DETAIL_BEGIN_RELEASE

// The OpenMP build's count. It is the same on every machine, and so are the answers.
inline constexpr std::uint32_t gsa_shares = 12;

inline double gsa(const double *inter, double (*fun)(double), double r, double e, Threads threads,
                  std::uint32_t batch) {
    if (!inter) throw Error(AGP_ERROR_ARGUMENT, "inter is null");
    if (e == 0) throw Error(AGP_ERROR_ARGUMENT, "e is 0; with no trial limit it must be positive");
    Options options = classic(r, e);
    options.batch = batch;
    return solve(on_line(fun, inter[0], inter[1]), options, threads).x[0];
}

AGP_DETAIL_END_RELEASE
} // namespace agp::compat::detail
