#include "simulation.hpp"

#include <mutex>

namespace {

struct Recorder {
    const Simulation &simulation;
    std::vector<Trial> calls = {};
    std::mutex mutex = {};

    size_t count() const {
        return simulation.inequalities + simulation.equalities + std::max<size_t>(simulation.residuals, 1);
    }

    static int32_t call(const double *x, size_t n, double *values, void *data) {
        Recorder &self = *static_cast<Recorder *>(data);
        const int32_t reply = self.simulation.evaluator(x, values);
        const std::lock_guard lock(self.mutex);
        if (reply >= 0) {
            self.calls.push_back({Point(x, x + n), reply ? Point(self.count(), NAN) : Point(values, values + self.count())});
        }
        return reply;
    }
};

// The trial that a call should become.
Trial expected_trial(const Simulation &simulation, const Plan &plan, Trial call) {
    const size_t m = simulation.inequalities + simulation.equalities;
    if (simulation.residuals > 0) {
        double sum = 0;
        for (size_t k = m; k < call.values.size(); ++k) {
            sum += call.values[k] * call.values[k];
        }
        call.values.resize(m);
        call.values.push_back(sum);
    }
    const double tolerance = plan.options.equality_tolerance ? plan.options.equality_tolerance : 1e-6;
    const double loosest = plan.bounds.empty() ? 0 : *std::max_element(plan.bounds.begin(), plan.bounds.end());
    call.feasible = (plan.options.maximize ? -call.values[m] : call.values[m]) < INFINITY;
    for (size_t k = 0; k < m; ++k) {
        call.feasible &= k >= simulation.inequalities ? std::abs(call.values[k]) <= tolerance
                                                      : call.values[k] <= (k + 1 == simulation.inequalities ? loosest : 0);
    }
    return call;
}

void audit(const Simulation &simulation, const Plan &plan, const Outcome &outcome) {
    SCOPED_TRACE(outcome.summary());
    Outcome reported{};
    reported.calls = outcome.history;
    const std::vector<Trial> calls = outcome.sorted_calls(), history = reported.sorted_calls();
    ASSERT_EQ(outcome.trials, calls.size());
    ASSERT_EQ(history.size(), calls.size());
    const double sign = plan.options.maximize ? -1 : 1;
    double best = INFINITY;
    for (size_t k = 0; k < calls.size(); ++k) {
        const Trial expected = expected_trial(simulation, plan, calls[k]);
        ASSERT_TRUE(history[k] == expected && history[k].feasible == expected.feasible) << "trial " << k;
        ASSERT_TRUE(k == 0 || calls[k].x != calls[k - 1].x) << "evaluated twice";
        for (size_t i = 0; i < expected.x.size(); ++i) {
            const double x = expected.x[i];
            const bool whole = i < simulation.kinds.size() && simulation.kinds[i] >= AGP_VARIABLE_INTEGER;
            ASSERT_TRUE(simulation.lower[i] <= x && x <= simulation.upper[i] && (!whole || x == std::round(x))) << x;
            const Point &list = i < simulation.lists.size() ? simulation.lists[i] : Point();
            ASSERT_TRUE(list.empty() || std::binary_search(list.begin(), list.end(), x)) << x;
        }
        best = expected.feasible ? std::min(best, sign * expected.values.back()) : best;
    }
    EXPECT_EQ(outcome.feasible, best < INFINITY);
    EXPECT_TRUE(!outcome.feasible || outcome.value == sign * best);
    EXPECT_EQ(outcome.evaluations, std::vector<uint64_t>(outcome.evaluations.size(), outcome.trials));
    EXPECT_EQ(outcome.minima.empty(), !outcome.feasible);
    for (const Trial &minimum : outcome.minima) {
        EXPECT_NE(std::find(history.begin(), history.end(), minimum), history.end());
        EXPECT_TRUE(minimum.feasible && sign * minimum.values.back() >= best);
        EXPECT_TRUE(&minimum != &outcome.minima[0] || minimum.values.back() == outcome.value);
        best = sign * minimum.values.back();
    }
    EXPECT_TRUE(0 <= outcome.unvisited && outcome.unvisited <= 1);
    EXPECT_NE(outcome.status, AGP_ERROR_INTERNAL);
}

} // namespace

Simulation Simulation::of(const Problem &problem) {
    const auto evaluator = [problem](const double *x, double *values) {
        for (const Function &constraint : problem.constraints) {
            *values++ = constraint(x);
        }
        *values = problem.objective(x);
        return 0;
    };
    return {problem.lower, problem.upper, evaluator, problem.constraints.size()};
}

Outcome Simulation::attempt(const Plan &plan) const {
    const size_t n = lower.size();
    Outcome outcome{};
    outcome.point.assign(n, NAN);
    outcome.estimates.resize(inequalities + equalities + 1);
    outcome.evaluations.resize(inequalities + equalities + 1);
    agp_options options = plan.options;
    options.estimates = outcome.estimates.data();
    options.evaluations = outcome.evaluations.data();
    agp_trials *front = nullptr;
    for (agp_trials **list : {&front, &options.history, &options.minima}) {
        EXPECT_EQ(agp_trials_new(list), AGP_OK);
    }

    Recorder recorder{*this};
    agp_problem *problem = nullptr;
    EXPECT_EQ(agp_problem_new(n, lower.data(), upper.data(), &problem), AGP_OK);
    const agp_evaluator call = plan.scheme == ASK_TELL ? nullptr : Recorder::call;
    EXPECT_EQ(agp_problem_set_evaluator(problem, call, &recorder, inequalities, equalities, residuals), AGP_OK);
    for (size_t i = 0; i < kinds.size(); ++i) {
        EXPECT_EQ(agp_problem_set_variable(problem, i, kinds[i], nullptr), AGP_OK);
    }
    for (size_t i = 0; i < lists.size(); ++i) {
        EXPECT_TRUE(lists[i].empty() || agp_problem_set_values(problem, i, lists[i].data(), lists[i].size()) == AGP_OK);
    }
    const auto ask_and_tell = [&] {
        const auto evaluate = [&](const Point &x) {
            Point values(recorder.count(), NAN);
            Recorder::call(x.data(), n, values.data(), &recorder);
            return recorder.calls.back().values;
        };
        agp_search *search = nullptr;
        const agp_status status = agp_search_for(problem, &options, &search);
        return status == AGP_OK ? plan.answer(search, evaluate, outcome) : status;
    };
    double *x = outcome.point.data();
    outcome.status = !plan.bounds.empty() ? crew::pareto(problem, plan.bounds.data(), plan.bounds.size(), &options,
                                                         plan.scheme, plan.workers, front, &outcome)
                     : plan.scheme == ASK_TELL ? ask_and_tell()
                     : plan.scheme == ALONE    ? agp_solve(problem, &options, x, &outcome)
                                               : crew::solve(problem, &options, plan.scheme, plan.workers, x, &outcome);
    outcome.message = outcome.status == AGP_OK ? "" : agp_last_error();
    agp_problem_free(problem);

    outcome.calls = std::move(recorder.calls);
    outcome.history = take(options.history);
    outcome.minima = take(options.minima);
    outcome.front = take(front);
    if (plan.scheme != ALONE) {
        outcome.calls = gather(std::move(outcome.calls), n);
        outcome.history = gather(std::move(outcome.history), n);
        expect_same_on_every_rank(outcome);
    }
    audit(*this, plan, outcome);
    return outcome;
}

Outcome Simulation::solve(const Plan &plan) const {
    Outcome outcome = attempt(plan);
    EXPECT_EQ(outcome.status, AGP_OK) << plan.name() << ": " << outcome.message;
    return outcome;
}

std::vector<Point> points_of(const std::vector<Trial> &trials) {
    std::vector<Point> points;
    for (const Trial &trial : trials) {
        points.push_back(trial.x);
    }
    return points;
}
