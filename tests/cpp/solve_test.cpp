// minimize, solve and pareto, on one thread and on several.
#include "support.hpp"

#include <algorithm>
#include <chrono>
#include <thread>

#include "problems/hansen.h"

#ifdef MPI_VERSION
#error "agp.hpp must not bring in mpi.h"
#endif

namespace {

static_assert(!std::is_constructible_v<agp::Threads, decltype(AGP_SCHEME_ASYNC)>);
static_assert(!std::is_constructible_v<agp::Threads, decltype(AGP_SCHEME_ASYNC), int>);

const hansen_problem &sines = hansen_problems[1];

double bowl(agp::Point x) { return std::pow(x[0] - 0.3, 2) + std::pow(x[1] + 0.2, 2); }

TEST(Minimize, GivesTheBitsOfTheCInterface) {
    const agp::Options options = classic(1e-3);
    for (const hansen_problem &problem : hansen_problems) {
        agp_result expected{};
        ASSERT_EQ(agp_minimize(problem.f, problem.a, problem.b, &options, &expected), AGP_OK);
        const agp::Result result = agp::minimize(problem.f, problem.a, problem.b, options);
        EXPECT_EQ(result.x, std::vector{expected.x});
        EXPECT_EQ(result.value, expected.value);
        EXPECT_EQ(result.trials, expected.trials);
        EXPECT_EQ(result.iterations, expected.iterations);
        EXPECT_EQ(result.lipschitz, expected.lipschitz);
        EXPECT_EQ(result.stop, AGP_STOP_ACCURACY);
        EXPECT_TRUE(result.feasible);
    }
}

TEST(Minimize, CallsAMoveOnlyLambdaOnThisThread) {
    std::uint64_t calls = 0;
    const auto caller = std::this_thread::get_id();
    auto f = [&, centre = std::make_unique<double>(0.25)](double x) mutable {
        EXPECT_EQ(std::this_thread::get_id(), caller);
        ++calls;
        return std::pow(x - *centre, 2);
    };
    const agp::Result result = agp::minimize(std::move(f), -1, 1);
    EXPECT_NEAR(result.x[0], 0.25, 1e-3);
    EXPECT_EQ(result.trials, calls);
}

TEST(Minimize, FindsTheMinimumUnderEveryScheme) {
    for (const agp_scheme scheme : all_schemes) {
        const auto result = agp::minimize(sines.f, sines.a, sines.b, classic(1e-4), agp::Threads{3, scheme});
        EXPECT_LT(hansen_error(&sines, result.x[0]), 1e-3) << scheme;
    }
}

TEST(Solve, TakesAPointInThreeForms) {
    const auto best = [](agp::Function f) { return agp::solve({{-1, -1}, {1, 1}, f}, classic(0.01)).x; };
    const std::vector<double> expected = best(bowl);
    EXPECT_NEAR(expected[0], 0.3, 0.02);
    EXPECT_NEAR(expected[1], -0.2, 0.02);
    EXPECT_EQ(best([](const double *x) { return bowl({x, 2}); }), expected);
    EXPECT_EQ(best([](const std::vector<double> &x) { return bowl(x); }), expected);
}

TEST(Solve, ChecksConstraintsInOrderAndCountsThem) {
    std::vector<std::uint64_t> calls(3);
    agp::Problem problem{{-1, -1}, {1, 1}, [&](agp::Point x) { return ++calls[2], bowl(x); }};
    problem.constraints.push_back([&](agp::Point x) { return ++calls[0], 0.5 - x[0]; });
    problem.constraints.push_back([&](agp::Point x) {
        EXPECT_GE(x[0], 0.5);
        return ++calls[1], -x[1];
    });
    const agp::Result result = agp::solve(problem, classic(0.005));
    EXPECT_TRUE(result.feasible);
    EXPECT_NEAR(result.x[0], 0.5, 0.02);
    EXPECT_NEAR(result.x[1], 0, 0.02);
    EXPECT_EQ(result.evaluations, calls);
    ASSERT_EQ(result.estimates.size(), 3u);
    EXPECT_GT(result.estimates[2], 0);
}

TEST(Solve, ShowsEveryTrialAndStopsOnRequest) {
    std::vector<agp::Trial> seen;
    agp::Options options = classic(1e-6);
    options.keep_history = true;
    options.observer = [&](const agp::Trial &trial) { return seen.push_back(trial), seen.size() == 20; };
    const agp::Result result = agp::solve({{-1, -1}, {1, 1}, bowl}, options);
    EXPECT_EQ(result.stop, AGP_STOP_CALLER);
    ASSERT_EQ(seen.size(), 20u);
    ASSERT_EQ(result.history.size(), 20u);
    for (std::size_t i = 0; i < seen.size(); ++i) {
        EXPECT_EQ(result.history[i].x, seen[i].x);
        EXPECT_EQ(result.history[i].position, seen[i].position);
        EXPECT_EQ(result.history[i].values, std::vector{bowl(seen[i].x)});
        EXPECT_EQ(seen[i].value, bowl(seen[i].x));
    }
}

TEST(Errors, NameTheirCause) {
    const auto refuses = [](const char *words, const agp::Problem &problem, const agp::Options &options) {
        EXPECT_FALSE(expect_error(AGP_ERROR_ARGUMENT, words, [&] { agp::solve(problem, options); }).best());
    };
    refuses("upper has 1", {{0, 0}, {1}, bowl}, {});
    refuses("7", {{0, 7}, {1, 1}, bowl}, {});
    refuses("objective is empty", {{0, 0}, {1, 1}, nullptr}, {});
    refuses("constraints[1] is empty", {{0, 0}, {1, 1}, bowl, {bowl, nullptr}}, {});
    refuses("0", {{}, {}, bowl}, {});
    refuses("-3", {{0, 0}, {1, 1}, bowl}, classic(-3));
    const agp::Error undefined = expect_error(AGP_ERROR_UNDEFINED, "undefined", [] {
        agp::minimize([](double) { return NAN; }, 0, 1, classic(0.1));
    });
    EXPECT_FALSE(undefined.best());
}

TEST(Errors, KeepTheBestPoint) {
    std::vector<double> values;
    const auto f = [&](double x) {
        return values.size() < 9 ? values.emplace_back(sines.f(x)) : agp_failure();
    };
    const agp::Error error =
        expect_error(AGP_ERROR_CALLBACK, "", [&] { agp::minimize(f, sines.a, sines.b, classic(1e-6)); });
    ASSERT_TRUE(error.best());
    EXPECT_EQ(error.best()->trials, 9u);
    EXPECT_EQ(error.best()->value, *std::min_element(values.begin(), values.end()));
    EXPECT_EQ(error.best()->value, sines.f(error.best()->x[0]));
}

TEST(Exceptions, StopTheSearchAndKeepTheBestPoint) {
    int calls = 0;
    std::optional<agp::Result> best;
    agp::Options options = classic(1e-6);
    options.keep_history = true;
    options.best_on_throw = &best;
    const auto f = [&](double x) { return ++calls < 10 ? sines.f(x) : throw Thrown{calls}; };
    EXPECT_THROW(agp::minimize(f, sines.a, sines.b, options), Thrown);
    EXPECT_EQ(calls, 10);
    ASSERT_TRUE(best);
    EXPECT_EQ(best->history.size(), 9u);
    EXPECT_EQ(best->value, sines.f(best->x[0]));

    EXPECT_THROW(agp::minimize(f, sines.a, sines.b, options), Thrown);
    EXPECT_FALSE(best) << "the first trial failed, so there is no point";
}

TEST(Exceptions, ComeFromPoolThreads) {
    const auto caller = std::this_thread::get_id();
    const auto f = [&](agp::Point x) {
        if (std::this_thread::get_id() != caller) throw Thrown{1};
        std::this_thread::sleep_for(std::chrono::milliseconds(2)); // slow enough for the pool to start
        return bowl(x);
    };
    // Only the exception ends this search, however late the pool's threads first run.
    agp::Options options = classic(0);
    options.run_to_limit = true;
    for (const agp_scheme scheme : {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS, AGP_SCHEME_ASYNC}) {
        EXPECT_THROW(agp::solve({{-1, -1}, {1, 1}, f}, options, agp::Threads{4, scheme}), Thrown) << scheme;
    }
}

TEST(Exceptions, ComeFromConstraintsAndTheObserver) {
    const agp::Problem plain{{-1, -1}, {1, 1}, bowl};
    const agp::Problem failing{{-1, -1}, {1, 1}, bowl, {[](agp::Point) -> double { throw Thrown{2}; }}};
    for (const agp_method method : {AGP_METHOD_AUTO, AGP_METHOD_CLASSIC, AGP_METHOD_NESTED}) {
        for (const agp_scheme scheme : all_schemes) {
            agp::Options options;
            options.method = method;
            EXPECT_THROW(agp::solve(failing, options, agp::Threads{3, scheme}), Thrown);
            options.observer = [](const agp::Trial &) -> bool { throw Thrown{3}; };
            EXPECT_THROW(agp::solve(plain, options, agp::Threads{3, scheme}), Thrown);
        }
    }
}

TEST(Exceptions, PassThroughASearchInsideAnObjective) {
    const auto outer = [](double) {
        return agp::minimize([](double) -> double { throw Thrown{42}; }, 0, 1).value;
    };
    try {
        agp::minimize(outer, 0, 1);
        FAIL();
    } catch (const Thrown &thrown) {
        EXPECT_EQ(thrown.code, 42);
    }
}

TEST(Variables, WithListedValuesAreSeenInThemEverywhere) {
    const std::vector<double> sizes{0.5, 1.5, 7.25};
    const auto is_listed = [&](agp::Point x) { return std::count(sizes.begin(), sizes.end(), x[1]) == 1; };
    agp::Problem problem{{0, 0}, {1, 0}};
    problem.variables = {{}, {AGP_VARIABLE_INTEGER, "size", sizes}};
    problem.evaluator = [&](agp::Point x, double *values) { values[0] = is_listed(x) ? x[0] - x[1] : -99; };
    double start[] = {0.25, 1.5};
    agp::Options options;
    options.starts = start, options.start_count = 1;
    options.keep_history = options.keep_minima = true;
    options.observer = [&](const agp::Trial &trial) { return !is_listed(trial.x); };
    const agp::Result result = agp::solve(problem, options);
    EXPECT_EQ(result.x, (std::vector{0.0, 7.25}));
    EXPECT_EQ(result.value, -7.25);
    EXPECT_EQ(result.history[0].x, (std::vector{0.25, 1.5}));
    EXPECT_EQ(result.minima[0].x, result.x);

    agp::Search search(problem, options);
    EXPECT_EQ(search.ask()->x, (std::vector{0.25, 1.5}));
    search.add({0.5, 7.25}, {-3});
    EXPECT_EQ(search.result().x, (std::vector{0.5, 7.25}));

    start[1] = 2;
    expect_error(AGP_ERROR_ARGUMENT, "not among the values of variable 1",
                 [&] { agp::solve(problem, options); });
    problem.variables[1].kind = AGP_VARIABLE_REAL;
    EXPECT_EQ(agp::solve(problem).x, (std::vector{0.0, 7.25}));
    problem.variables[1].labels = {"small"};
    expect_error(AGP_ERROR_ARGUMENT, "variable 1 has both values and labels", [&] { agp::solve(problem); });
}

TEST(Pareto, ReachesEachBound) {
    const std::vector<double> bounds{0.04, 0.25, 0.64};
    const agp::Front front = agp::pareto(two_criteria(), bounds, classic(1e-4), agp::Threads{2});
    for (const double bound : bounds) {
        double least = INFINITY;
        for (const agp::Trial &point : front.points) {
            if (point.values[0] <= bound) least = std::min(least, point.value);
        }
        EXPECT_NEAR(least, std::pow(std::sqrt(bound) - 1, 2), 1e-3);
    }
    EXPECT_GE(front.result.trials, front.points.size());

    agp::Problem failing = two_criteria();
    failing.objective = [](agp::Point) -> double { throw Thrown{4}; };
    EXPECT_THROW(agp::pareto(failing, bounds), Thrown);
}

} // namespace
