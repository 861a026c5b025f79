// Logarithmic, integer, listed and category variables, and the limits on their number.
#include "simulation.hpp"

namespace {

using Kinds = EveryWay;
RUN_WAYS(Kinds, every_way());

void expect_refused(const Outcome &outcome, const std::string &cause) {
    EXPECT_EQ(outcome.status, AGP_ERROR_ARGUMENT);
    EXPECT_NE(outcome.message.find(cause), std::string::npos) << outcome.message;
    EXPECT_TRUE(outcome.calls.empty());
}

TEST_P(Kinds, ALogarithmicVariableIsSearchedByMagnitude) {
    options.eps_rel = 0.003;
    const auto valley = [](const double *x) { return std::pow(std::log10(x[1]) + 7, 2) + std::abs(x[2] - 0.3); };
    Simulation simulation = Simulation::of({{5, 1e-12, 0}, {5, 1e6, 1}, valley});
    simulation.kinds = {AGP_VARIABLE_LOG, AGP_VARIABLE_LOG};
    const Outcome outcome = simulation.solve(*this);
    EXPECT_NEAR(std::log10(outcome.point[1]), -7, 0.15);
}

TEST_P(Kinds, ALogarithmicVariableKeepsTheCallersUnits) {
    // Neither this start nor the bounds are the exponential of their logarithm.
    const Point start{0.1 + 1e-16 * 7};
    options.starts = start.data(), options.start_count = 1, options.max_trials = 400;
    Simulation simulation = Simulation::of({{1e-5}, {3e7}, [&](const double *x) { return x[0] == start[0] ? -1 : x[0]; }});
    simulation.kinds = {AGP_VARIABLE_LOG};
    EXPECT_EQ(simulation.solve(*this).point, start);
    options.start_count = 0;
    EXPECT_EQ(simulation.solve(*this).x, 1e-5);

    options.eps = 0.5, options.max_trials = 5000;
    simulation.evaluator = Simulation::of({{}, {}, [](const double *x) { return std::abs(std::log(x[0] / 2e7)); }}).evaluator;
    EXPECT_NEAR(simulation.solve(*this).x, 2e7, 1);
}

TEST_P(Kinds, DiscreteVariablesTakeWholeNumbersOrAreRefused) {
    options.max_trials = 1500;
    const auto cost = [](const double *x) { return std::abs(x[0] + 1) + (x[1] == 2 ? 0 : 1) + x[2] * x[2]; };
    Simulation simulation = Simulation::of({{-1.5, 0, -1}, {0.5, 3.9, 2}, cost});
    simulation.kinds = {AGP_VARIABLE_INTEGER, AGP_VARIABLE_CATEGORY};
    if (options.method != AGP_METHOD_AUTO) {
        return expect_refused(simulation.attempt(*this), "no integer or category, such as variable 0: use the default");
    }
    EXPECT_NEAR(simulation.solve(*this).value, 0, 1e-6);
    const Point start{-1, 1.5, 0};
    options.starts = start.data(), options.start_count = 1;
    expect_refused(simulation.attempt(*this), "variable 1 = 1.5 must be a whole number");
}

TEST_P(Kinds, ListedVariablesTakeOnlyTheirValuesOrAreRefused) {
    const std::vector<Point> lists{{1, 2.2, 4.7, 10, 1e6}, {0.3}, {-7, 0, 2, 300}};
    const auto cost = [](const double *x) { return std::abs(std::sin(x[0] * x[1] + x[2])); };
    Simulation simulation = Simulation::of({{1, 0.3, -7}, {1e6, 0.3, 300}, cost});
    simulation.kinds = {AGP_VARIABLE_LOG, AGP_VARIABLE_REAL, AGP_VARIABLE_CATEGORY}, simulation.lists = lists;
    const Point start{4.7, 0.3, 2}, unlisted{4.8, 0.3, 2};
    options.starts = start.data(), options.start_count = 1, options.run_to_limit = true, options.max_trials = 1000;
    if (options.method != AGP_METHOD_AUTO) {
        return expect_refused(simulation.attempt(*this), "no list of values, such as variable 0: use the default");
    }
    double least = INFINITY;
    for (const double a : lists[0]) {
        for (const double c : lists[2]) least = std::min(least, cost(Point{a, 0.3, c}.data()));
    }
    const Outcome outcome = simulation.solve(*this);
    EXPECT_EQ(outcome.value, least);
    EXPECT_EQ(outcome.trials, 20u);
    options.starts = unlisted.data();
    expect_refused(simulation.attempt(*this), "variable 0 = 4.8 is none of its values");
}

TEST_P(Kinds, AnIntegerWithOneValueIsFixed) {
    options.max_trials = 20;
    Simulation simulation = Simulation::of({{1.5, 0}, {2.5, 1}, [](const double *x) { return x[1]; }});
    simulation.kinds = {AGP_VARIABLE_INTEGER};
    EXPECT_EQ(simulation.solve(*this).x, 2);
}

TEST_P(Kinds, AThousandVariablesAndConstraintsAreAcceptedWhereFewAreFree) {
    options.max_trials = 12;
    const auto all = [](const double *x, double *values) {
        std::transform(x, x + 1000, values, [](double coordinate) { return coordinate - 1; });
        values[1000] = x[999];
        return 0;
    };
    Simulation simulation{Point(1000, 0), Point(1000, 0), all, 1000};
    std::fill_n(simulation.upper.rbegin(), 3, 1);
    EXPECT_EQ(simulation.solve(*this).trials, 12u);
    if (options.method != AGP_METHOD_AUTO) {
        std::fill_n(simulation.upper.rbegin(), 33, 1);
        expect_refused(simulation.attempt(*this), "at most 32 free variables, not 33: use the default method");
    }
}

TEST(KindsHandle, RefusesBoundsAndNamesThatDoNotFit) {
    const double lower[] = {0, 0.25, -1e17}, upper[] = {1, 0.75, 0};
    agp_problem *problem = nullptr;
    ASSERT_EQ(agp_problem_new(3, lower, upper, &problem), AGP_OK);
    EXPECT_REFUSED(agp_problem_set_variable(nullptr, 0, AGP_VARIABLE_REAL, nullptr), "problem is NULL");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 3, AGP_VARIABLE_REAL, nullptr), "i = 3");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 0, 5, nullptr), "kind = 5");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 0, AGP_VARIABLE_LOG, nullptr), "needs positive bounds");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 1, AGP_VARIABLE_INTEGER, nullptr), "no whole number");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 2, AGP_VARIABLE_CATEGORY, nullptr), "2^53");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 0, AGP_VARIABLE_REAL, "\xb5m"), "not UTF-8");
    EXPECT_REFUSED(agp_problem_set_variable(problem, 0, AGP_VARIABLE_REAL, std::string(256, 'a').c_str()), "256 bytes");

    const double values[] = {0, 1.5, 1.5, 1, NAN};
    EXPECT_REFUSED(agp_problem_set_values(problem, 3, values, 2), "i = 3");
    EXPECT_REFUSED(agp_problem_set_values(problem, 0, values, 0), "variable 0 has 0 values");
    EXPECT_REFUSED(agp_problem_set_values(problem, 0, nullptr, 2), "values is NULL");
    EXPECT_REFUSED(agp_problem_set_values(problem, 0, values, 3), "values[2] = 1.5 follows 1.5");
    EXPECT_REFUSED(agp_problem_set_values(problem, 0, values + 2, 2), "must be ascending");
    EXPECT_REFUSED(agp_problem_set_values(problem, 0, values + 3, 2), "values[1] = NaN");
    EXPECT_EQ(agp_problem_set_values(problem, 0, values, 2), AGP_OK);
    EXPECT_REFUSED(agp_problem_set_variable(problem, 0, AGP_VARIABLE_INTEGER, "r"), "cannot take 1.5");

    const char *const labels[] = {"air", "", "air", nullptr, "\xb5"};
    EXPECT_REFUSED(agp_problem_set_labels(problem, 1, labels, 0), "variable 1 has 0 labels");
    EXPECT_REFUSED(agp_problem_set_labels(problem, 1, labels, 3), "the label \"air\" is repeated");
    EXPECT_REFUSED(agp_problem_set_labels(problem, 1, labels + 2, 2), "labels[1] is NULL");
    EXPECT_REFUSED(agp_problem_set_labels(problem, 1, labels + 4, 1), "not UTF-8");
    EXPECT_EQ(agp_problem_set_labels(problem, 1, labels, 2), AGP_OK);
    EXPECT_REFUSED(agp_problem_set_variable(problem, 1, AGP_VARIABLE_LOG, "core"), "needs positive bounds");
    EXPECT_EQ(agp_problem_set_variable(problem, 1, AGP_VARIABLE_INTEGER, "core"), AGP_OK);
    agp_problem_free(problem);
}

} // namespace
