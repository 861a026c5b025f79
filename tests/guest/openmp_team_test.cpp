// Functions that are safe only under OpenMP run on the host's own team.
#include <agp/compat/globalizer.hpp>

#include <gtest/gtest.h>
#include <omp.h>

#include <cfenv>
#include <thread>

#include "slot_task.hpp"

namespace {

constexpr agp_scheme schemes[] = {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS, AGP_SCHEME_CHARACTERISTICS,
                                  AGP_SCHEME_ASYNC};

agp::Options short_search() {
    agp::Options options;
    options.max_trials = 120;
    return options;
}

// On a busy machine, a short search can be over before a thread first runs. This repeats it until `search`
// returns true, which a library that leaves a thread out never achieves.
bool in_some_search(const std::function<bool()> &search) {
    for (int attempt = 0; attempt < 500; ++attempt) {
        if (search()) return true;
    }
    return false;
}

TEST(Team, GivesEachThreadOfAGlobalizerProblemItsOwnSlot) {
    for (agp_scheme scheme : schemes) {
        SlotTask task(3);
        EXPECT_TRUE(in_some_search([&] {
            const agp::Result result =
                agp::solve(agp::compat::globalizer_problem(task), short_search(), agp::Threads{3, scheme});
            EXPECT_TRUE(task.is_solved_by(result));
            return task.slots_used() == (scheme == AGP_SCHEME_CHARACTERISTICS ? 1 : 3);
        }));
    }
    SlotTask task(3);
    EXPECT_TRUE(in_some_search([&] {
        agp::pareto(agp::compat::globalizer_problem(task), {0, 1}, short_search(), agp::Threads{3});
        return task.slots_used() == 3;
    }));
    EXPECT_EQ(task.collisions, 0);
}

TEST(Team, HasOpenMPsUsualSizeUnlessACountIsGiven) {
    const int before = omp_get_max_threads();
    for (int size : {1, 5}) {
        omp_set_num_threads(size);
        SlotTask task(size);
        EXPECT_TRUE(in_some_search([&] {
            agp::solve(agp::compat::globalizer_problem(task), short_search(), agp::Threads{});
            return task.slots_used() == size;
        }));
    }
    omp_set_num_threads(before);
}

TEST(Team, IsOnlyTheCallingThreadInsideAParallelRegion) {
    SlotTask task(2);
    const agp::Problem problem = agp::compat::globalizer_problem(task);
#pragma omp parallel num_threads(2)
    EXPECT_TRUE(task.is_solved_by(agp::solve(problem, short_search(), agp::Threads{4})));
}

double centre;
#pragma omp threadprivate(centre)

agp::Problem slow_parabola(const std::function<void()> &during) {
    agp::Problem problem{{-5}, {5}, [during](agp::Point x) {
                             during();
                             linger();
                             return (x[0] - centre) * (x[0] - centre);
                         }};
    problem.team = agp::openmp_team();
    return problem;
}

TEST(Team, KeepsThreadPrivateDataAndMakesThePoolsTrials) {
    centre = 3;
#pragma omp parallel num_threads(3) copyin(centre)
    {}
    std::atomic<bool> helped = false;
    const agp::Problem problem = slow_parabola([&] { helped = helped || omp_get_thread_num() > 0; });
    agp::Options options = short_search();
    options.batch = 3;
    const agp::Result alone = agp::solve(problem, options);
    EXPECT_TRUE(in_some_search([&] {
        const agp::Result team = agp::solve(problem, options, agp::Threads{3});
        EXPECT_EQ(std::tie(team.x, team.value, team.trials), std::tie(alone.x, alone.value, alone.trials));
        return helped.load();
    }));
}

TEST(Team, EvaluatesInTheCallersModeAndGetsItsOwnBack) {
#pragma omp parallel num_threads(3)
    std::fesetround(omp_get_thread_num() == 0 ? FE_UPWARD : FE_DOWNWARD);
    agp::solve(slow_parabola([] { EXPECT_EQ(std::fegetround(), FE_UPWARD); }), short_search(),
               agp::Threads{3});
#pragma omp parallel num_threads(3)
    {
        EXPECT_EQ(std::fegetround(), omp_get_thread_num() == 0 ? FE_UPWARD : FE_DOWNWARD);
        std::fesetround(FE_TONEAREST);
    }
}

TEST(Team, PassesAnExceptionOnToTheCaller) {
    const auto fails_on_a_helper = [] {
        if (omp_get_thread_num() > 0) throw std::domain_error("diverged");
    };
    const auto search = [&] { return agp::solve(slow_parabola(fails_on_a_helper), {}, agp::Threads{3}), false; };
    EXPECT_THROW(in_some_search(search), std::domain_error);
}

TEST(Team, ThatGivesNoThreadLeavesTheSearchToTheCaller) {
    centre = 3;
    agp::Problem problem = slow_parabola([] {});
    problem.team.run = [](std::uint32_t, agp_team_work, void *, void *) {};
    EXPECT_NEAR(agp::solve(problem, short_search(), agp::Threads{3}).x[0], 3, 1e-3);
}

} // namespace
