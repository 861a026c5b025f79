#ifndef AGP_EXAMPLES_CONTROL_REPORT_HPP
#define AGP_EXAMPLES_CONTROL_REPORT_HPP

#include "problems/solve.hpp"

#include <cstdio>

// Solves a control problem and prints the design. Returns whether it is within 0.5% of the known minimum.
inline bool report(const char *method, const problems::Problem &problem, const agp::Options &options) {
    const agp::Result result = agp::solve(problems::to_agp(problem), options);
    std::printf("%s: J2 = %.6f (known: %.6f) at gains", method, result.value, problem.minimum);
    for (const double gain : result.x) {
        std::printf(" %.5f", gain);
    }
    std::printf("\n    evaluations of stability, J1 and J2:");
    for (const unsigned long long calls : result.evaluations) {
        std::printf(" %llu", calls);
    }
    std::printf("; %s\n", agp_stop_name(result.stop));
    return result.feasible && result.value <= 1.005 * problem.minimum;
}

#endif
