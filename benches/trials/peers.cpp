// Measures NLopt and dlib. Settings: method.
#include "measure.hpp"

#include <dlib/global_optimization/global_function_search.h>
#include <nlopt.h>

#include <memory>

using problems::Point;
using problems::Problem;

namespace {

// Counts trials up to the first at the goal, or the budget; a peer may make a few more before it stops.
struct Tally {
    const Task &task;
    Outcome outcome = {};

    bool over() const { return outcome.reached || outcome.trials >= task.budget; }

    void count(const double *x) {
        if (!over()) {
            outcome.rounds = ++outcome.trials;
            outcome.reached = task.goal(x);
        }
    }
};

using Optimiser = std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)>;

Optimiser create(nlopt_algorithm algorithm, const Problem &problem) {
    return {nlopt_create(algorithm, static_cast<unsigned>(problem.dimension())), nlopt_destroy};
}

Optimiser bobyqa(const Problem &problem) {
    Point step, tolerance;
    for (std::size_t i = 0; i < problem.dimension(); i++) {
        const double side = problem.upper[i] - problem.lower[i];
        step.push_back(0.05 * side);
        tolerance.push_back((problem.dimension() == 1 ? 3e-5 : 2e-3) * side);
    }
    Optimiser local = create(NLOPT_LN_BOBYQA, problem);
    nlopt_set_initial_step(local.get(), step.data());
    nlopt_set_xtol_abs(local.get(), tolerance.data());
    return local;
}

// AGS ignores nlopt_force_stop, but every algorithm stops at a value below its stopval.
constexpr double stop_value = -1e30;

struct Callback {
    const problems::Function &function;
    Tally &tally;
    bool opens_trial, is_objective;

    static double call(unsigned, const double *x, double *, void *data) {
        const Callback &self = *static_cast<Callback *>(data);
        if (self.opens_trial) {
            self.tally.count(x);
        }
        return self.is_objective && self.tally.over() ? 2 * stop_value : self.function(x);
    }
};

void run_nlopt(nlopt_algorithm algorithm, Tally &tally) {
    const Problem &problem = tally.task.problem;
    const Optimiser optimiser = create(algorithm, problem);
    const nlopt_opt opt = optimiser.get();
    nlopt_set_lower_bounds(opt, problem.lower.data());
    nlopt_set_upper_bounds(opt, problem.upper.data());
    nlopt_set_maxeval(opt, static_cast<int>(tally.task.budget));
    nlopt_set_stopval(opt, stop_value);
    if (algorithm == NLOPT_G_MLSL_LDS) {
        nlopt_set_local_optimizer(opt, bobyqa(problem).get());
    }

    // At each point AGS starts with the first constraint, and the others with the objective.
    const bool constraints_first = algorithm == NLOPT_GN_AGS && !problem.constraints.empty();
    Callback objective{problem.objective, tally, !constraints_first, true};
    nlopt_set_min_objective(opt, Callback::call, &objective);
    std::vector<Callback> constraints;
    for (const problems::Function &g : problem.constraints) {
        constraints.push_back({g, tally, constraints_first && constraints.empty(), false});
    }
    for (Callback &g : constraints) {
        if (nlopt_add_inequality_constraint(opt, Callback::call, &g, 0) < 0) {
            throw std::invalid_argument("this NLopt method takes no constraints");
        }
    }

    Point x;
    for (std::size_t i = 0; i < problem.dimension(); i++) {
        x.push_back((problem.lower[i] + problem.upper[i]) / 2);
    }
    double value = 0;
    nlopt_srand(1);
    const nlopt_result status = nlopt_optimize(opt, x.data(), &value);
    if (tally.outcome.trials == 0) {
        throw std::runtime_error(std::string("NLopt did not start: ") + nlopt_result_to_string(status));
    }
}

void run_dlib(Tally &tally) {
    const Problem &problem = tally.task.problem;
    if (!problem.constraints.empty()) {
        throw std::invalid_argument("dlib takes no constraints");
    }
    dlib::global_function_search search(
        dlib::function_spec(dlib::mat(problem.lower), dlib::mat(problem.upper)));
    while (!tally.over()) {
        dlib::function_evaluation_request request = search.get_next_x();
        const Point x(request.x().begin(), request.x().end());
        tally.count(x.data());
        request.set(-problem.objective(x.data())); // it maximises
    }
}

} // namespace

Outcome search(const Task &task, const Settings &settings) {
    Tally tally{task};
    if (settings.text("method") == "dlib") {
        run_dlib(tally);
        return tally.outcome;
    }
    // Of NLopt's two DIRECT implementations, only the original takes constraints.
    const bool plain = task.problem.constraints.empty();
    run_nlopt(settings.choice<nlopt_algorithm>(
                  "method", {{"ags", NLOPT_GN_AGS},
                             {"direct", plain ? NLOPT_GN_DIRECT : NLOPT_GN_ORIG_DIRECT},
                             {"direct-l", plain ? NLOPT_GN_DIRECT_L : NLOPT_GN_ORIG_DIRECT_L},
                             {"mlsl", NLOPT_G_MLSL_LDS}}),
              tally);
    return tally.outcome;
}
