// Every way for a search to end. The audit checks that no limit is passed and that the reason is true.
#include "support.hpp"

namespace {

struct Stops : EveryWay {
    Stops() {
        options.run_to_limit = true;
        options.max_trials = 100000;
    }

    // Replies with `verdict` at the tenth trial.
    void observe(int32_t verdict) {
        reply = verdict;
        options.observer_data = this;
        options.observer = [](const agp_trial *trial, void *data) {
            Stops &test = *static_cast<Stops *>(data);
            EXPECT_EQ(test.inside++, 0) << "calls must come one at a time";
            nap(20);
            test.seen.push_back(Trial::of(*trial));
            --test.inside;
            return test.seen.size() == 10 ? test.reply : 0;
        };
    }
    std::vector<Trial> seen;
    std::atomic<int> inside = 0;
    int32_t reply = 0;
    bool flag = false;
};
RUN_WAYS(Stops, every_way());

TEST_P(Stops, MaxTrialsIsReachedAndNeverExceeded) {
    for (const Problem &problem : {wells(1), ball(2)}) {
        for (uint64_t limit : {1, 2, 3, 4, 7, 50}) {
            options.max_trials = limit;
            const Outcome outcome = solve(problem);
            EXPECT_EQ(outcome.stop, AGP_STOP_MAX_TRIALS);
            // Neighbouring segments can share a trial at their common end.
            EXPECT_GE(outcome.trials + (scheme == AGP_SCHEME_SEGMENTS ? width() - 1 : 0), limit);
        }
    }
}

TEST_P(Stops, MaxIterationsCountsRounds) {
    for (uint64_t limit : {1, 2, 9}) {
        options.max_iterations = limit;
        const Outcome outcome = solve(wells(2));
        EXPECT_EQ(outcome.stop, AGP_STOP_MAX_ITERATIONS);
        EXPECT_LE(outcome.trials, limit * width());
    }
}

TEST_P(Stops, NoTrialStartsAfterMaxSeconds) {
    options.max_seconds = 0.01;
    const Outcome outcome = solve(tapped(wells(2), [] { nap(2000); }));
    EXPECT_EQ(outcome.stop, AGP_STOP_MAX_SECONDS);
    EXPECT_LE(outcome.trials, 6 * width());
}

TEST_P(Stops, TheTargetEndsTheSearchInItsRound) {
    options.target = 0.01;
    keep_history = true;
    const Outcome outcome = solve(wells(2));
    EXPECT_EQ(outcome.stop, AGP_STOP_TARGET);
    const auto hit = std::find_if(outcome.history.begin(), outcome.history.end(),
                                  [](const Trial &trial) { return trial.values[0] <= 0.01; });
    EXPECT_LE(outcome.history.end() - hit, width());
}

TEST_P(Stops, AConstraintsValueDoesNotMeetTheTarget) {
    options.target = 1e9;
    Problem problem = wells(1);
    problem.constraints = {[](const double *x) { return std::abs(*x - 0.9) - 0.01; }};
    const Outcome outcome = solve(problem);
    EXPECT_EQ(outcome.stop, AGP_STOP_TARGET);
    EXPECT_TRUE(outcome.feasible);
}

TEST_P(Stops, TheAccuracyIsMetAndRunToLimitIgnoresIt) {
    Problem problem = wells(1);
    problem.upper[0] = 4;
    options.run_to_limit = false;
    for (auto [eps, eps_rel] : {std::pair{4e-3, 0.0}, {0.0, 1e-3}, {4e-5, 0.0}, {0.0, 1e-5}}) {
        options.eps = eps;
        options.eps_rel = eps_rel;
        const Outcome outcome = solve(problem);
        EXPECT_EQ(outcome.stop, AGP_STOP_ACCURACY);
        EXPECT_NEAR(outcome.x, problem.minimisers[0][0], eps + 4 * eps_rel);
    }
    options.eps_rel = 0.1;
    options.max_trials = 2 * solve(problem).trials;
    options.run_to_limit = true;
    EXPECT_EQ(solve(problem).stop, AGP_STOP_MAX_TRIALS);
}

TEST_P(Stops, TheObserverSeesEveryTrialOfTheHistory) {
    observe(0);
    options.max_trials = 60;
    keep_history = true;
    const Outcome outcome = solve(ball(2));
    EXPECT_TRUE(crew::rank() == 0 ? seen == outcome.history : seen.empty());
    for (const auto *trials : {&std::as_const(seen), &outcome.history}) {
        for (const Trial &trial : *trials) {
            EXPECT_EQ(trial.feasible, trial.values.size() == 3);
            EXPECT_FALSE(trial.position < 0 || trial.position > 1);
        }
    }
}

TEST_P(Stops, TheObserverStopsTheSearch) {
    observe(1);
    const Outcome outcome = solve(wells(2));
    EXPECT_EQ(outcome.stop, AGP_STOP_CALLER);
    EXPECT_GE(outcome.trials, 10u);
    EXPECT_LT(outcome.trials, 10 + width());
}

TEST_P(Stops, TheObserverFailsTheSearch) {
    observe(-1);
    const Outcome outcome = attempt(wells(2));
    EXPECT_TRUE(fails(outcome.status, AGP_ERROR_CALLBACK, "observer"));
    EXPECT_GE(outcome.trials, 10u);
    EXPECT_LT(outcome.trials, 10 + width());
}

TEST_P(Stops, TheFlagStopsTheSearch) {
    options.stop_flag = &flag;
    std::atomic<uint64_t> count = 0, late = 0;
    const Outcome outcome = solve(tapped(wells(2), [&] {
        late += __atomic_load_n(&flag, __ATOMIC_RELAXED);
        if (++count == 10) {
            agp_request_stop(&flag);
        }
    }));
    EXPECT_EQ(outcome.stop, AGP_STOP_CALLER);
    EXPECT_LT(late, width());
}

TEST_P(Stops, AFlagRaisedBeforehandLetsNoTrialStart) {
    flag = true;
    options.stop_flag = &flag;
    const Outcome outcome = solve(wells(2));
    EXPECT_EQ(outcome.stop, AGP_STOP_CALLER);
    EXPECT_EQ(outcome.trials, 0u);
}

using Failure = Stops;
RUN_WAYS(Failure, all_schemes);

TEST_P(Failure, OfAFunctionIsAnErrorThatKeepsTheBestTrial) {
    for (const char *culprit : {"constraint 2", "the objective"}) {
        Problem problem = ball(2);
        Function &function = culprit[0] == 'c' ? problem.constraints[1] : problem.objective;
        std::atomic<int> count = 0;
        function = [&count, sound = function](const double *x) {
            return ++count >= 12 ? agp_failure() : sound(x);
        };
        const Outcome outcome = attempt(problem);
        EXPECT_TRUE(fails(outcome.status, AGP_ERROR_CALLBACK, culprit));
        EXPECT_GE(outcome.trials, 11u);
        EXPECT_LE(outcome.calls.size(), outcome.trials + width());
    }
}

TEST_P(Failure, AtTheFirstTrialLeavesNoBest) {
    const Outcome outcome = attempt({{0}, {1}, [](const double *) { return agp_failure(); }});
    EXPECT_TRUE(fails(outcome.status, AGP_ERROR_CALLBACK, "the objective"));
    EXPECT_EQ(outcome.trials, 0u);
}

} // namespace
