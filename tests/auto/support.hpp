// Problems with known answers, for the default method's tests.
// Bounds on trials leave room for another libm, and are there to catch a part that stops working.
#ifndef AGP_TESTS_AUTO_SUPPORT_HPP
#define AGP_TESTS_AUTO_SUPPORT_HPP

#include <agp.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

using Vector = std::vector<double>;

inline agp::Problem cube(std::size_t n, agp::Function objective) {
    return {Vector(n, -2), Vector(n, 3), objective};
}

inline agp::Problem evaluated(Vector lower, Vector upper, agp::Evaluator evaluator, std::size_t inequalities,
                              std::size_t equalities, std::size_t residuals = 0) {
    return {lower, upper, {}, {}, {}, evaluator, inequalities, equalities, residuals};
}

inline agp::Options with_effort(double effort) {
    agp::Options options;
    options.effort = effort;
    return options;
}

inline double minimiser(std::size_t i) { return 0.9 * std::sin(2.0 + static_cast<double>(i)); }

// Adds up term(x[i] - minimiser(i), i).
template <class Term> agp::Function sum_of(Term term) {
    return [term](agp::Point x) {
        double sum = 0;
        for (std::size_t i = 0; i < x.size(); i++) {
            sum += term(x[i] - minimiser(i), static_cast<double>(i));
        }
        return sum;
    };
}

inline const agp::Function bowl = sum_of([](double d, double) { return d * d; });

inline double error(const Vector &x) {
    double worst = 0;
    for (std::size_t i = 0; i < x.size(); i++) {
        worst = std::max(worst, std::abs(x[i] - minimiser(i)));
    }
    return worst;
}

// The offset from the minimiser after two reflections, so that every variable acts with every other.
inline Vector turned(agp::Point x) {
    Vector z(x.size());
    for (std::size_t i = 0; i < z.size(); i++) z[i] = x[i] - minimiser(i);
    for (const double phase : {0.7, 2.3}) {
        double along = 0, square = 0;
        for (std::size_t i = 0; i < z.size(); i++) {
            along += std::cos(phase * (i + 1)) * z[i];
            square += std::pow(std::cos(phase * (i + 1)), 2);
        }
        for (std::size_t i = 0; i < z.size(); i++) z[i] -= 2 * along / square * std::cos(phase * (i + 1));
    }
    return z;
}

// A quadratic askew to the axes, with this condition number and a least value of 0.
inline agp::Function ellipsoid(double condition) {
    return [condition](agp::Point x) {
        double sum = 0, weight = 1;
        const double ratio = std::pow(condition, 1.0 / (x.size() - 1));
        for (const double z : turned(x)) {
            sum += weight * z * z;
            weight *= ratio;
        }
        return sum;
    };
}

// Searches until a feasible value is at or below `target`, and expects that within so many trials.
inline agp::Result expect_reached(const agp::Problem &problem, double target, std::uint64_t trials,
                                  agp::Options options = {}) {
    options.target = target;
    options.max_trials = trials;
    options.run_to_limit = true;
    const agp::Result result = agp::solve(problem, options);
    EXPECT_EQ(result.stop, AGP_STOP_TARGET) << result.value << " in " << problem.lower.size() << " variables";
    return result;
}

#endif
