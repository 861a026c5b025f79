// Evaluators, kinds of variable, and the outputs that go with them.
#include "support.hpp"

namespace {

// The highest x / (1 + x)^2 with x <= 1e-3.
agp::Problem rate() {
    agp::Problem problem{{1e-9}, {1e3}};
    problem.variables = {{AGP_VARIABLE_LOG, "rate"}};
    problem.inequalities = 1;
    problem.evaluator = [](agp::Point x, double *values) {
        if (x[0] > 10) return;
        values[0] = std::log(x[0] / 1e-3);
        values[1] = x[0] / std::pow(1 + x[0], 2);
    };
    return problem;
}

agp::Options highest() {
    agp::Options options = classic(0);
    options.maximize = options.keep_minima = options.keep_history = true;
    return options;
}

TEST(Evaluator, ThatWritesAConstraintWhichWasNotCountedIsTold) {
    agp::Problem problem = rate();
    problem.inequalities = 0;
    expect_error(AGP_ERROR_CALLBACK, "wrote more values", [&] { agp::solve(problem); });
}

TEST(Evaluator, IsSolvedAlikeByACallAndByAskAndTell) {
    const agp::Result solved = agp::solve(rate(), highest());
    EXPECT_NEAR(solved.value, 1e-3, 1e-5);
    EXPECT_EQ(solved.evaluations, std::vector<std::uint64_t>(2, solved.trials));
    ASSERT_EQ(solved.minima.size(), 1u);
    EXPECT_EQ(solved.minima[0].x, solved.x);
    EXPECT_LT(solved.unvisited, 0.5);

    agp::Problem shape = rate();
    shape.evaluator = nullptr;
    agp::Search search(shape, highest());
    while (const auto request = search.ask()) {
        std::vector<double> values(2, NAN);
        rate().evaluator(request->x, values.data());
        search.tell(request->ticket, values);
    }
    EXPECT_NEAR(search.best().value, solved.value, 1e-5);
    EXPECT_TRUE(search.best().history.empty());
    EXPECT_EQ(search.result().history.size(), search.best().trials);
}

TEST(Evaluator, ASearchTakesSeparateConstraintsToo) {
    agp::Search search(two_criteria());
    search.add({0.5}, {0.25});
    search.add({0}, {0, 1});
    EXPECT_EQ(search.result().value, 1);
}

TEST(Evaluator, ItsExceptionIsRethrown) {
    agp::Problem problem = rate();
    problem.evaluator = [](agp::Point, double *) { throw Thrown{7}; };
    EXPECT_THROW(agp::solve(problem, {}, agp::Threads{2}), Thrown);
}

TEST(Evaluator, MistakesAreNamed) {
    const auto refused = [](const char *words, const std::function<void(agp::Problem &)> &change) {
        agp::Problem problem = rate();
        change(problem);
        expect_error(AGP_ERROR_ARGUMENT, words, [&] { agp::solve(problem); });
    };
    refused("the evaluator is empty", [](agp::Problem &problem) { problem.evaluator = nullptr; });
    refused("has an evaluator", [](agp::Problem &problem) { problem.objective = two_criteria().objective; });
    refused("variables has 2", [](agp::Problem &problem) { problem.variables.emplace_back(); });
    refused("at most 1000", [](agp::Problem &problem) { problem.equalities = SIZE_MAX / 2; });
}

} // namespace
