// The originals' arguments as agp options and problems.
#pragma once

#include <agp.hpp>

namespace agp::compat::detail {
AGP_DETAIL_BEGIN_RELEASE

inline constexpr std::uint64_t no_limit = UINT64_MAX;

// Checked here because agp would read 0 as a default, and a negative number as a huge one.
inline std::uint32_t at_least(int least, const char *name, int value) {
    if (value < least) {
        throw Error(AGP_ERROR_ARGUMENT, std::string(name) + " is " + std::to_string(value) +
                                            "; it must be at least " + std::to_string(least));
    }
    return static_cast<std::uint32_t>(value);
}

// The classic method, with none of the limits that agp sets by default.
inline Options classic(double r, double eps) {
    Options options;
    options.method = AGP_METHOD_CLASSIC;
    options.r = r;
    options.eps = eps;
    options.run_to_limit = eps == 0; // no interval is that short; agp would choose an accuracy
    options.max_trials = no_limit;
    return options;
}

// A null f gives an empty objective, which solve reports.
inline Problem on_line(double (*f)(double), double a, double b) {
    return {{a}, {b}, f ? Function([f](Point x) { return f(x[0]); }) : nullptr};
}

AGP_DETAIL_END_RELEASE
} // namespace agp::compat::detail
