// Logged values mean the same to every run that accepts them.
#include <algorithm>
#include <atomic>

#include "support.hpp"

namespace {

class Meaning : public LogTest {
protected:
    // The least (x - 1)^2 with x^2 - 1/4 at or below the bound; with none, a plain constraint.
    agp_result lowest(const std::vector<double> &bound, agp_method method) {
        const double low = -2, high = 2;
        agp_problem *problem;
        agp_problem_new(1, &low, &high, &problem);
        agp_problem_add_constraint(problem, [](const double *x, size_t, void *) { return *x * *x - 0.25; }, nullptr);
        agp_problem_set_objective(problem, [](const double *x, size_t, void *) { return (*x - 1) * (*x - 1); }, nullptr);
        agp_options options = logged_options(path, method, 3000);
        options.run_to_limit = false, options.max_level_trials = 0;
        agp_trials *front;
        agp_trials_new(&front);
        agp_result result;
        double x;
        const agp_status status = bound.empty()
            ? agp_solve(problem, &options, &x, &result)
            : agp_pareto(problem, bound.data(), 1, &options, AGP_SCHEME_BATCH, 1, front, &result);
        EXPECT_EQ(status, AGP_OK) << agp_last_error();
        agp_trial trial;
        for (size_t i = 0; agp_trials_get(front, i, &trial) == AGP_OK; ++i) {
            EXPECT_LE(trial.values[0], bound.at(0));
        }
        agp_trials_free(front);
        agp_problem_free(problem);
        return result;
    }
};

TEST_F(Meaning, UnderAnotherBoundOnTheLastConstraint) {
    const std::vector<double> bounds[] = {{}, {-0.21}, {0.56}};
    const double edges[] = {0.5, 0.2, 0.9};
    for (const char *header : {"", "x1,g1,f,agp log v1 constraints=1 x1=[-2.0:2.0]\n"}) {
        for (const agp_method method : methods) {
            for (int order = 0; order < 9; ++order) {
                SCOPED_TRACE(testing::Message() << header << "method " << method << ", order " << order);
                write_file(path, header);
                for (const int k : {order / 3, order % 3, order / 3}) {
                    const std::string before = read_file(path);
                    const agp_result result = lowest(bounds[k], method);
                    EXPECT_TRUE(result.feasible);
                    EXPECT_NEAR(result.x, edges[k] - 0.001, 0.001 + 1e-12);
                    EXPECT_EQ(read_file(path).substr(0, before.size()), before);
                }
            }
        }
    }
}

TEST_F(Meaning, AProblemThatIsUndefinedOnlyInItsLogSaysSo) {
    const agp_options options = classic(10);
    agp_result result;
    EXPECT_EQ(agp_minimize([](double) { return std::nan(""); }, 0, 1, &options, &result), AGP_ERROR_UNDEFINED);
    EXPECT_EQ(std::string(agp_last_error()).find("log"), std::string::npos);
    EXPECT_EQ(agp_minimize([](double x) { return x; }, 0, 1, &options, &result), AGP_ERROR_UNDEFINED);
    EXPECT_NE(std::string(agp_last_error()).find("all of those values came from the trial log"), std::string::npos);
}

TEST_F(Meaning, MaximisingKeepsTheCallersSign) {
    agp_options options = classic(2);
    options.maximize = true;
    agp_result result;
    EXPECT_EQ(agp_minimize([](double x) { return x + 6; }, 0, 1, &options, &result), AGP_OK);
    EXPECT_NE(read_file(path).find("\n1.0,7.0,"), std::string::npos) << read_file(path);
    EXPECT_EQ(agp_minimize([](double) { return 0.0; }, 0, 1, &options, &result), AGP_OK);
    EXPECT_EQ(result.value, 7);
}

TEST_F(Meaning, LabelsInAnotherOrderKeepTheirTrials) {
    struct Materials {
        std::vector<const char *> labels;
        int calls;
    } materials{{"steel", "brass", "10"}, 0};
    const agp_function cost = [](const double *x, size_t, void *data) {
        Materials &own = *static_cast<Materials *>(data);
        ++own.calls;
        return std::string(own.labels.at(static_cast<size_t>(x[0]))).find("ste") ? 2 + x[1] : x[1];
    };
    const double gauges[] = {0.1, 0.3, 4.7};
    for (const uint64_t trials : {4, 6, 9, 9}) {
        std::rotate(materials.labels.begin(), materials.labels.begin() + 1, materials.labels.end());
        agp_problem *problem;
        agp_problem_new(2, lower.data(), upper.data(), &problem);
        agp_problem_set_objective(problem, cost, &materials);
        ASSERT_EQ(agp_problem_set_labels(problem, 0, materials.labels.data(), 3), AGP_OK);
        ASSERT_EQ(agp_problem_set_values(problem, 1, gauges, 3), AGP_OK);
        const agp_options options = logged_options(path, AGP_METHOD_AUTO, trials);
        Point x;
        agp_result result;
        ASSERT_EQ(agp_solve(problem, &options, x.data(), &result), AGP_OK) << agp_last_error();
        agp_problem_free(problem);
        EXPECT_EQ(materials.calls, static_cast<int>(trials));
        EXPECT_EQ(result.value, cost(x.data(), 2, &materials));
        --materials.calls;
        const Columns log(path);
        for (size_t row = 0; row < trials; ++row) {
            EXPECT_EQ(log["f"].numbers[row], log["x2"].numbers[row] + (log.texts("x1").at(row) == "steel" ? 0 : 2));
        }
        EXPECT_TRUE(trials < 9 || result.value == 0.1);
    }
}

TEST_F(Meaning, AnotherEqualityToleranceJudgesEveryRowAfresh) {
    const agp_evaluator level = [](const double *x, size_t, double *values, void *) {
        values[0] = x[0] - 1, values[1] = x[0];
        return 0;
    };
    agp_problem *problem;
    agp_problem_new(1, lower.data(), upper.data(), &problem);
    agp_problem_set_evaluator(problem, level, nullptr, 0, 1, 0);
    agp_options options = logged_options(path, AGP_METHOD_AUTO, 0);
    for (const double tolerance : {0.5, 0.125, 0.25}) {
        options.equality_tolerance = tolerance, options.max_trials += 100;
        double x;
        agp_result result;
        EXPECT_EQ(agp_solve(problem, &options, &x, &result), AGP_OK) << agp_last_error();
        const Columns log(path);
        EXPECT_EQ(log["h1"].upper, tolerance);
        double best = INFINITY, feasible = 0;
        for (const double logged : log.numbers("x1")) {
            if (std::abs(logged - 1) <= tolerance) best = std::min(best, logged), ++feasible;
        }
        EXPECT_EQ(x, best);
        EXPECT_EQ(log.sum("feasible"), feasible);
    }
    agp_problem_free(problem);
}

TEST_F(Meaning, FailedTrialsAreTriedAgainOnRequest) {
    // The licence runs out from the 11th call to the 20th, and the right-hand edge is always undefined.
    static std::atomic<int> calls;
    const auto flaky = [](double x) {
        const int call = ++calls;
        return (call > 10 && call <= 20) || x > 0.95 ? NAN : std::abs(std::remainder(x - 0.3, 0.4)) + x / 9;
    };
    for (const char *header : {"", "x1,f,agp log v1 constraints=0 x1=[0.0:1.0]\n", "x1,f,agp log v2 constraints=0 x1=[0.0:1.0]\n"}) {
        for (const agp_method method : methods) {
            for (const agp_scheme scheme : schemes) {
                SCOPED_TRACE(testing::Message() << header << "method " << method << ", scheme " << scheme);
                write_file(path, header);
                agp_options options = logged_options(path, method, 40);
                options.max_level_trials = 0, calls = 0;
                agp_result result;
                const auto run = [&] { return agp_minimize_threads(flaky, 0, 1, &options, scheme, 3, &result); };
                ASSERT_EQ(run(), AGP_OK);
                const Columns before(path);
                std::vector<double> points = before.numbers("x1");
                options.max_trials = points.size(), calls = 40;
                ASSERT_GE(before.sum("failed"), 10);

                options.retry_failed = true;
                ASSERT_EQ(run(), AGP_OK) << agp_last_error();
                EXPECT_EQ(calls, 40 + before.sum("failed"));
                EXPECT_EQ(result.trials, points.size());
                const Columns after(path);
                EXPECT_TRUE(std::is_permutation(points.begin(), points.end(), after["x1"].numbers, after["x1"].numbers + after["x1"].rows));
                EXPECT_EQ(after.sum("failed"), std::count_if(points.begin(), points.end(), [](double x) { return x > 0.95; }));

                // A later run needs no option to know the mended values.
                const agp_result mended = result;
                options.retry_failed = false, calls = 100;
                ASSERT_EQ(run(), AGP_OK);
                EXPECT_EQ(calls, 100);
                EXPECT_EQ(result.value, mended.value);
                EXPECT_EQ(result.trials, points.size());
            }
        }
    }
}

}  // namespace
