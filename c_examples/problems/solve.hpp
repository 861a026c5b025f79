// Runs agp on a test problem. Header-only, so that the problems themselves do not depend on the library.
#ifndef AGP_PROBLEMS_SOLVE_HPP
#define AGP_PROBLEMS_SOLVE_HPP

#include "problems/problem.hpp"

#include <agp.hpp>

#include <algorithm>
#include <cmath>

namespace problems {

inline agp::Problem to_agp(const Problem &problem) {
    return {problem.lower,
            problem.upper,
            problem.objective,
            {problem.constraints.begin(), problem.constraints.end()}};
}

struct Arrival {
    bool reached = false;
    std::uint64_t trials = 0, rounds = 0; // up to the first trial at the goal, or else all that were spent
};

// Searches until a trial's point satisfies `goal`, or until the limits in `options`.
template <class Goal> Arrival search_until(const Problem &problem, agp::Options options, Goal goal) {
    Arrival arrival;
    options.run_to_limit = true;
    options.observer = [&](const agp::Trial &trial) {
        if (!arrival.reached) { // the rest of the round is still reported after a stop
            arrival.trials++;
            arrival.reached = goal(trial.x.data());
        }
        return arrival.reached;
    };
    arrival.rounds = agp::solve(to_agp(problem), options).iterations;
    return arrival;
}

// The least objective on a Pareto front among the points whose bounded criterion is at most `bound`.
inline double least_within(const agp::Front &front, double bound) {
    double least = HUGE_VAL;
    for (const agp::Trial &point : front.points) {
        if (point.values[point.values.size() - 2] <= bound) {
            least = std::min(least, point.value);
        }
    }
    return least;
}

} // namespace problems

#endif
