// The problem that the log's tests solve, and a way to solve it that records every call.
#pragma once

#include <agp.h>

#include <array>
#include <cmath>
#include <functional>
#include <string>

using Point = std::array<double, 2>;

constexpr Point lower{-1.0 / 3, 0.1}, upper{2.7, 3.0};
constexpr agp_method methods[] = {AGP_METHOD_AUTO, AGP_METHOD_CLASSIC, AGP_METHOD_NESTED};
constexpr agp_scheme schemes[] = {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS, AGP_SCHEME_CHARACTERISTICS,
                                  AGP_SCHEME_ASYNC};

// Two variables and a constraint, with infeasible and undefined regions.
class Model {
public:
    // Called as each trial begins, on the worker's thread.
    std::function<void(const Point &)> on_trial = [](const Point &) {};

    Model() {
        agp_problem_new(2, lower.data(), upper.data(), &problem_);
        agp_problem_add_constraint(problem_, constraint, this);
        agp_problem_set_objective(problem_, objective, nullptr);
    }
    Model(const Model &) = delete;
    ~Model() { agp_problem_free(problem_); }

    const agp_problem *problem() const { return problem_; }

private:
    static double constraint(const double *x, size_t, void *model) {
        static_cast<Model *>(model)->on_trial({x[0], x[1]});
        return x[0] + x[1] - 4.5;
    }

    static double objective(const double *x, size_t, void *) {
        if (x[0] < 0) {
            return x[1] < 1.5 ? NAN : INFINITY;
        }
        // Correctly rounded operations alone, so that the fixtures hold with any libm.
        return std::fabs(std::remainder(x[0] - 0.3, 0.9)) + std::fabs(std::remainder(x[1], 1.1)) +
               (x[0] + x[1]) / 7;
    }

    agp_problem *problem_ = nullptr;
};

// Options that resume from `path` and make exactly `trials` trials in all.
inline agp_options logged_options(const std::string &path, agp_method method, uint64_t trials) {
    agp_options options;
    agp_options_init(&options);
    options.method = method;
    options.max_trials = trials;
    options.max_level_trials = method == AGP_METHOD_NESTED ? 10 : 0;
    options.run_to_limit = true;
    options.log_path = path.c_str();
    options.resume = true;
    return options;
}
