// The problems that pin a release. They use only operations that IEEE 754 rounds exactly, so their
// values are the same bits on every platform. Changing one invalidates the records beside this file.
#pragma once

#include <agp.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace release {

inline void must(agp_status status) {
    if (status == AGP_OK) return;
    std::fprintf(stderr, "%s: %s\n", agp_status_name(status), agp_last_error());
    std::exit(1);
}

// A tilted double well along each axis, coupled to the next axis. Calls are counted in `calls`, if set.
inline double wells(const double *x, size_t n, void *calls) {
    if (calls) ++*static_cast<size_t *>(calls);
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double well = x[i] * x[i] - 1;
        sum += well * well + 0.3 * x[i] + 0.1 * x[i] * x[(i + 1) % n];
    }
    return sum;
}

inline double wells_with_holes(const double *x, size_t n, void *calls) {
    const double value = wells(x, n, calls);
    return x[0] > 1.5 ? NAN : x[0] < -1.4 ? INFINITY : value;
}

inline double in_ball(const double *x, size_t n, void *calls) {
    if (calls) ++*static_cast<size_t *>(calls);
    double sum = -3;
    for (size_t i = 0; i < n; i++) sum += (x[i] - 0.25) * (x[i] - 0.25);
    return sum;
}

inline double off_centre(const double *x, size_t n, void *calls) {
    if (calls) ++*static_cast<size_t *>(calls);
    return 0.2 - x[0] * x[0] - 0.5 * x[n - 1];
}

struct Shape {
    size_t variables = 2;
    size_t constraints = 0;
    bool holes = false;
    bool second_fixed = false;
    std::vector<double> sweep;
    // Since release 1.1. Of three variables, this many have a name and a kind: logarithmic, integer and category.
    size_t named = 0;
    bool has_evaluator = false;
    size_t equalities = 0, residuals = 0;
};

// Two constraints, and then the objective or the residuals.
struct Model {
    const Shape &shape;
    size_t *calls;

    static int32_t evaluate(const double *x, size_t n, double *values, void *data) {
        const Model &model = *static_cast<const Model *>(data);
        values[0] = in_ball(x, n, model.calls);
        values[1] = off_centre(x, n, nullptr);
        values[2] = wells(x, n, nullptr);
        for (size_t k = 1; k < model.shape.residuals; k++) values[2 + k] = x[k % n] - 0.125 * double(k);
        return model.shape.holes && x[0] > 1.5;
    }
};

// Solves the problem, or sweeps it, and leaves a sweep's front in `front`.
inline agp_status solve(const Shape &shape, const agp_options &options, agp_scheme scheme, uint32_t threads,
                        size_t *calls, agp_trials *front, agp_result &result) {
    std::vector<double> lower(shape.variables, -1.7), upper(shape.variables, 2.1), x(shape.variables);
    if (shape.second_fixed) lower[1] = upper[1] = 0.9;
    if (shape.named > 0) lower = {1e-3, -2, 0}, upper = {2.1, 3, 2};
    agp_problem *problem = nullptr;
    must(agp_problem_new(shape.variables, lower.data(), upper.data(), &problem));
    const agp_variable kinds[] = {AGP_VARIABLE_LOG, AGP_VARIABLE_INTEGER, AGP_VARIABLE_CATEGORY};
    const char *const names[] = {"rate, per \"s\"", "=turns", nullptr};
    for (size_t i = 0; i < shape.named; i++) must(agp_problem_set_variable(problem, i, kinds[i], names[i]));
    Model model{shape, calls};
    if (shape.has_evaluator) {
        must(agp_problem_set_evaluator(problem, Model::evaluate, &model, 2 - shape.equalities, shape.equalities,
                                       shape.residuals));
    }
    if (shape.constraints > 0) must(agp_problem_add_constraint(problem, in_ball, calls));
    if (shape.constraints > 1) must(agp_problem_add_constraint(problem, off_centre, calls));
    if (!shape.has_evaluator) must(agp_problem_set_objective(problem, shape.holes ? wells_with_holes : wells, calls));
    const agp_status status =
        shape.sweep.empty()
            ? agp_solve_threads(problem, &options, scheme, threads, x.data(), &result)
            : agp_pareto(problem, shape.sweep.data(), shape.sweep.size(), &options, scheme, threads, front, &result);
    agp_problem_free(problem);
    return status;
}

class List {
public:
    List() { must(agp_trials_new(&list)); }
    List(const List &) = delete;
    ~List() { agp_trials_free(list); }

    // Each trial's coordinates, followed by its values.
    std::vector<std::vector<double>> rows() const {
        std::vector<std::vector<double>> rows;
        for (size_t i = 0; i < agp_trials_count(list); i++) {
            agp_trial trial;
            must(agp_trials_get(list, i, &trial));
            rows.emplace_back(trial.x, trial.x + trial.n);
            rows.back().insert(rows.back().end(), trial.values, trial.values + trial.count);
        }
        return rows;
    }

    agp_trials *list = nullptr;
};

}  // namespace release
