// Problems whose values all come from one evaluator, run in any of a Plan's ways.
#ifndef AGP_TESTS_SIMULATION_HPP
#define AGP_TESTS_SIMULATION_HPP

#include "support.hpp"

struct Simulation {
    Point lower, upper;
    // Returns as an agp_evaluator does.
    std::function<int32_t(const double *x, double *values)> evaluator;
    size_t inequalities = 0, equalities = 0, residuals = 0;
    std::vector<agp_variable> kinds = {};
    // The lists of values of the first variables, or empty ones.
    std::vector<Point> lists = {};

    // The same functions as the problem's, all called at every point.
    static Simulation of(const Problem &problem);

    // Runs a search with its history and minima, and fails the test if it breaks a rule that holds for
    // every run. The outcome's calls hold the evaluator's own values.
    Outcome attempt(const Plan &plan) const;
    // The same, for a search that must succeed.
    Outcome solve(const Plan &plan) const;
};

std::vector<Point> points_of(const std::vector<Trial> &trials);

// Whether the same plan always makes the same trials.
inline bool is_reproducible(const Plan &plan) { return plan.scheme != AGP_SCHEME_ASYNC; }

#endif
