// Ask and tell.
#include "support.hpp"

namespace {

double wavy(double x) { return std::sin(5 * x) + x * x / 4; }

agp::Result run(agp::Search &search) {
    while (const auto request = search.ask()) search.tell(request->ticket, {wavy(request->x[0])});
    EXPECT_TRUE(search.done());
    return search.result();
}

const agp::Result &expected() {
    static const agp::Result result = agp::minimize(wavy, -2, 2, classic(1e-4));
    return result;
}

TEST(Search, MakesTheTrialsOfMinimizeAlsoAfterAMove) {
    std::uint64_t seen = 0;
    agp::Search search({0}, {1});
    {
        agp::Options options = classic(1e-4);
        options.keep_history = true;
        options.observer = [&](const agp::Trial &) { return ++seen, false; };
        agp::Search first({-2}, {2}, options);
        agp::Search second(std::move(first));
        search = std::move(second);
        expect_error(AGP_ERROR_ARGUMENT, "moved", [&] { second.ask(); });
    }
    const agp::Result result = run(search);
    EXPECT_EQ(result.x, expected().x);
    EXPECT_EQ(result.trials, expected().trials);
    EXPECT_EQ(result.history.size(), result.trials);
    EXPECT_EQ(seen, result.trials);
}

TEST(Search, TakesAnswersInAnyOrderAndLetsPointsGo) {
    agp::Search search({-2}, {2}, classic(1e-4));
    std::uint64_t told = 0;
    for (int round = 0; !search.done(); ++round) {
        std::vector<agp::Request> open;
        while (open.size() < 4) {
            const auto request = search.ask();
            if (!request) break;
            open.push_back(*request);
        }
        if (round == 3) {
            search.give_up(open.back().ticket);
            open.pop_back();
        }
        for (; !open.empty(); open.pop_back(), ++told) {
            search.tell(open.back().ticket, {wavy(open.back().x[0])});
        }
    }
    EXPECT_NEAR(search.result().x[0], expected().x[0], 1e-3);
    EXPECT_EQ(search.result().trials, told);
}

TEST(Search, SurvivesWrongAnswers) {
    agp::Search search({-2}, {2}, classic(1e-4));
    const agp::Request first = search.ask().value();
    const double value = wavy(first.x[0]);
    expect_error(AGP_ERROR_ARGUMENT, "987654", [&] { search.tell(987654, {value}); });
    expect_error(AGP_ERROR_ARGUMENT, "", [&] { search.tell(first.ticket, {value, value}); });
    expect_error(AGP_ERROR_ARGUMENT, "x has 2", [&] { search.add({0, 0}, {value}); });
    search.tell(first.ticket, {value});
    const auto error = expect_error(AGP_ERROR_ARGUMENT, "ticket", [&] { search.tell(first.ticket, {-9}); });
    ASSERT_TRUE(error.best());
    EXPECT_EQ(error.best()->value, value);
    EXPECT_EQ(run(search).x, expected().x);
}

TEST(Search, CountsKnownTrialsAndConstraints) {
    agp::Search search({-2}, {2}, {}, 1);
    EXPECT_TRUE(std::isnan(search.result().value));
    search.add({1}, {3});
    EXPECT_FALSE(search.result().feasible);
    search.add({0.5}, {-1, 7});
    const agp::Result result = search.result();
    EXPECT_TRUE(result.feasible);
    EXPECT_EQ(result.x, std::vector{0.5});
    EXPECT_EQ(result.value, 7);
}

TEST(Search, RethrowsFromTheObserverAndKeepsItsPoint) {
    agp::Options options = classic(1e-4);
    options.observer = [](const agp::Trial &) -> bool { throw Thrown{1}; };
    agp::Search search({-2}, {2}, options);
    EXPECT_THROW(run(search), Thrown);
    const agp::Error error = expect_error(AGP_ERROR_CALLBACK, "observer", [&] { search.result(); });
    ASSERT_TRUE(error.best());
    EXPECT_EQ(error.best()->value, wavy(-2));
}

TEST(Search, KeepsToStepsAndKnownConstraintsAsASolveDoes) {
    agp::Problem problem{{0, 0}, {1, 1}, [](agp::Point x) { return -x[0]; }};
    problem.variables.resize(2);
    problem.variables[0].step = 0.1;
    problem.known_constraints = {[](agp::Point x) { return x[0] - 0.35; }};
    problem.known_equalities = {[](agp::Point x) { return x[0] + x[1] - 1; }};
    EXPECT_EQ(agp::solve(problem).x[0], 0.3);
    agp::Search search(problem);
    problem.known_constraints = {[](agp::Point) -> double { throw Thrown{1}; }};
    while (const auto request = search.ask()) {
        EXPECT_NEAR(request->x[0] + request->x[1], 1, 1e-6);
        search.tell(request->ticket, {-request->x[0]});
    }
    EXPECT_EQ(search.result().x[0], 0.3);
    EXPECT_THROW(agp::solve(problem), Thrown);
    EXPECT_THROW(agp::Search(problem).ask(), Thrown);
    problem.variables[0].step = 0;
    expect_error(AGP_ERROR_ARGUMENT, "step", [&] { agp::solve(problem); });
}

TEST(Search, RefusesABadBox) {
    expect_error(AGP_ERROR_ARGUMENT, "upper has 2", [] { agp::Search({0}, {1, 1}); });
    expect_error(AGP_ERROR_ARGUMENT, "5", [] { agp::Search({5}, {1}); });
}

} // namespace
