// What each scheme promises, on every number of workers.
#include "support.hpp"

namespace {

using Hansen = EveryWay;
RUN_WAYS(Hansen, all_schemes);

TEST_P(Hansen, EveryMinimiserIsFoundWithinEps) {
    options.eps = 0.01;
    for (uint32_t size : crew::sizes()) {
        workers = size;
        size_t most_workers = 0;
        for (const hansen_problem &problem : hansen_problems) {
            SCOPED_TRACE(testing::Message()
                         << "function " << &problem - hansen_problems + 1 << " on " << size);
            const Outcome outcome = solve(hansen(problem));
            EXPECT_LE(hansen_error(&problem, outcome.x), options.eps);
            EXPECT_EQ(outcome.stop, AGP_STOP_ACCURACY);
            EXPECT_LE(outcome.workers(), width());
            most_workers = std::max(most_workers, outcome.workers());
        }
        // The rank that deals asynchronous points need not evaluate.
        const bool dealer = crew::is_mpi() && scheme == AGP_SCHEME_ASYNC && size == 2;
        EXPECT_GE(most_workers, dealer ? 1 : std::min(width(), 2u));
    }
}

struct Repeatable : EveryWay {
    Repeatable() {
        options.eps_rel = 0.02;
        options.max_trials = 400;
    }
    const std::vector<Problem> cases = {hansen(hansen_problems[2]), ball(1), wells(2), ball(3)};
};
RUN_WAYS(Repeatable, {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS, AGP_SCHEME_CHARACTERISTICS});

TEST_P(Repeatable, MinimizeIsSolveInOneVariable) {
    const hansen_problem &problem = hansen_problems[2];
    const Outcome solved = solve(hansen(problem));
    agp_result result;
    ASSERT_EQ(crew::minimize(problem.f, problem.a, problem.b, &options, scheme, workers, &result), AGP_OK);
    EXPECT_EQ(std::tie(result.x, result.value, result.trials, result.iterations, result.stop),
              std::tie(solved.x, solved.value, solved.trials, solved.iterations, solved.stop));
}

using Rounds = Repeatable;
RUN_WAYS(Rounds, {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS});

TEST_P(Rounds, DependOnTheirWidthAlone) {
    options.batch = 5;
    for (const Problem &problem : cases) {
        const Outcome first = solve(problem);
        EXPECT_LE(first.trials, 5 * first.iterations);
        EXPECT_GT(first.trials, first.iterations);
        for (uint32_t size : crew::sizes()) {
            workers = size;
            const Outcome again = solve(problem);
            EXPECT_EQ(again.summary(), first.summary()) << size;
            EXPECT_TRUE(again.sorted_calls() == first.sorted_calls()) << size;
        }
    }
}

TEST_P(Rounds, HaveOnePointPerWorkerUnlessToldOtherwise) {
    for (uint32_t size : crew::sizes()) {
        workers = size;
        options.batch = 0;
        const Outcome implied = solve(wells(2));
        options.batch = size;
        EXPECT_EQ(implied.summary(), solve(wells(2)).summary());
    }
}

using Sequential = Repeatable;
RUN_WAYS(Sequential, {AGP_SCHEME_CHARACTERISTICS});

TEST_P(Sequential, CharacteristicsMakeTheSequentialTrials) {
    Plan alone = *this;
    alone.scheme = ALONE;
    for (const Problem &problem : cases) {
        const Outcome expected = alone.solve(problem);
        for (uint32_t size : crew::sizes()) {
            workers = size;
            const Outcome shared = solve(problem);
            EXPECT_EQ(shared.summary(), expected.summary()) << size;
            EXPECT_TRUE(shared.calls == expected.calls) << size;
        }
    }
}

// Only a long list of intervals is shared among threads, or cut into several messages for a rank.
TEST(Characteristics, ShareALongRescoringWithoutChangingATrial) {
    Plan plan(AGP_METHOD_CLASSIC);
    plan.options.run_to_limit = true;
    plan.options.max_trials = 72000;
    const auto trials = [&plan](agp_scheme scheme) {
        plan.scheme = scheme;
        // The late spikes raise the estimate.
        const auto spiked = [count = 0](const double *x) mutable {
            ++count;
            return std::sin(9 * *x) + (count > 70000 && count % 500 == 0 ? count - 70000 : 0);
        };
        plan.options.r = 1e4;
        return plan.solve({{0}, {1}, spiked}).calls;
    };
    EXPECT_TRUE(trials(AGP_SCHEME_CHARACTERISTICS) == trials(ALONE));
}

using Segments = Repeatable;
RUN_WAYS(Segments, {AGP_SCHEME_SEGMENTS});

TEST_P(Segments, AreSeparateSearchesOnEqualShares) {
    options.batch = 4;
    for (size_t n : {1, 2}) {
        Plan alone = *this;
        alone.scheme = ALONE;
        alone.options.batch = 0;
        alone.options.max_trials /= 4;
        Problem part = wells(n);
        std::set<Point> expected, found;
        for (int k = 0; k < 4; ++k) {
            part.lower[0] = k / 4.0;
            part.upper[0] = (k + 1) / 4.0;
            for (const Trial &call : alone.solve(part).calls) {
                expected.insert(call.x);
            }
        }
        for (const Trial &call : solve(wells(n)).calls) {
            found.insert(call.x);
        }
        EXPECT_EQ(found, expected) << n << " variables";
    }
}

} // namespace
