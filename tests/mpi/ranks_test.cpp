// What only ranks can get wrong. The promises that they share with threads are in tests/api.
#include "ranks.hpp"
#include "support.hpp"

#include <unistd.h>

namespace {

bool allows_threads() {
    int level;
    MPI_Query_thread(&level);
    return level >= MPI_THREAD_FUNNELED;
}

struct Ranks : EveryWay {
    Ranks() { options.eps_rel = 0.02; }
    const int last = static_cast<int>(workers) - 1;
    // Only rank 0 evaluates under one scheme; under another it may only deal.
    const bool all_evaluate = scheme != AGP_SCHEME_CHARACTERISTICS;
    const bool only_deals = scheme == AGP_SCHEME_ASYNC && last > 0;
    std::set<int> evaluating_ends() const { return {only_deals ? 1 : 0, all_evaluate ? last : 0}; }
};
RUN_WAYS(Ranks, all_schemes);

TEST_P(Ranks, EveryRankAndThreadEvaluates) {
    options.run_to_limit = true;
    // The nested method's first round, with only two inner searches, is soon over.
    options.eps_rel = 0.3;
    for (uint32_t threads : {1, 3}) {
        options.threads_per_rank = threads;
        options.max_trials = 20 * width();
        if (threads > 1 && !allows_threads()) {
            EXPECT_REFUSED(attempt(wells(2)).status, "MPI_THREAD_FUNNELED");
            continue;
        }
        // On a busy machine, a short search can be over before a thread first runs.
        const size_t expected = width() - (only_deals && threads == 1);
        size_t seen = 0;
        for (int pause = 1000; seen < expected && pause < 100000; pause *= 4) {
            seen = solve(tapped(wells(2), [pause] { nap(pause); })).workers();
        }
        EXPECT_EQ(seen, expected);
    }
}

TEST_P(Ranks, OneRankFailingFailsThemAll) {
    options.run_to_limit = true;
    for (int culprit : evaluating_ends()) {
        Problem problem = wells(2);
        problem.objective = [culprit, count = 0, f = problem.objective](const double *x) mutable {
            nap(50);
            return crew::rank() == culprit && ++count == 4 ? agp_failure() : f(x);
        };
        const Outcome outcome = attempt(problem);
        EXPECT_TRUE(fails(outcome.status, AGP_ERROR_CALLBACK,
                          culprit ? "rank " + std::to_string(culprit) : "the objective"));
        EXPECT_GE(outcome.trials, 3u);
    }
}

TEST_P(Ranks, OneRanksFlagStopsThemAll) {
    options.run_to_limit = true;
    for (int stopper : {0, last}) {
        bool flag = false;
        options.stop_flag = &flag;
        std::thread outside([&] {
            nap(3000);
            if (crew::rank() == stopper) {
                agp_request_stop(&flag);
            }
        });
        EXPECT_EQ(solve(tapped(wells(2), [] { nap(200); })).stop, AGP_STOP_CALLER);
        outside.join();
    }
}

TEST_P(Ranks, OneRanksFlagRaisedBeforehandLetsNoTrialStart) {
    bool flag = crew::rank() == last;
    options.stop_flag = &flag;
    const Outcome outcome = solve(wells(2));
    EXPECT_EQ(outcome.stop, AGP_STOP_CALLER);
    EXPECT_EQ(outcome.trials, 0u);
}

TEST_P(Ranks, NoRankStartsATrialOnceItsOwnFlagIsUp) {
    // Rank 0 deals a point to the last rank before it can have read that rank's message.
    static bool flag;
    flag = false;
    options.stop_flag = &flag;
    options.run_to_limit = last > 0;
    if (crew::rank() == last && last > 0) {
        on_next_receive([] { agp_request_stop(&flag); });
    }
    const Outcome outcome = solve(tapped(wells(2), [] { EXPECT_FALSE(flag), nap(200); }));
    on_next_receive(nullptr);
    EXPECT_TRUE(outcome.stop == AGP_STOP_CALLER || last == 0);
}

TEST_P(Ranks, FunctionsStayOnTheCallingThreadUnlessThreadsAreAskedFor) {
    const std::string path =
        testing::TempDir() + "agp-ranks-" + std::to_string(crew::gather({1.0 * getpid()})[0]);
    bool flag = false;
    options.stop_flag = &flag;
    options.max_trials = 30;
    for (uint32_t threads : {0, 1}) {
        options.threads_per_rank = threads;
        for (const char *log : {static_cast<const char *>(nullptr), path.c_str()}) {
            options.log_path = log;
            solve(tapped(wells(2), [own = std::this_thread::get_id()] {
                EXPECT_EQ(std::this_thread::get_id(), own);
                nap(300);
            }));
            EXPECT_TRUE(!log || crew::rank() != 0 || std::remove(log) == 0);
        }
    }
}

// A host's team, of at most `most` threads, which know their numbers as OpenMP's do.
thread_local uint32_t number_in_team = 0;
void team(uint32_t threads, agp_team_work work, void *job, void *most) {
    threads = std::min(threads, *static_cast<uint32_t *>(most));
    std::vector<std::thread> others;
    for (uint32_t number = 1; number < threads; ++number) {
        others.emplace_back([=] { number_in_team = number, work(job, threads); });
    }
    work(job, threads);
    std::for_each(others.begin(), others.end(), std::mem_fn(&std::thread::join));
}

TEST_P(Ranks, AHostsTeamEvaluatesWhateverItsSize) {
    if (!allows_threads()) {
        GTEST_SKIP() << "needs threads";
    }
    options.threads_per_rank = 3;
    options.max_trials = 60;
    const double lower = 0, upper = 7;
    static std::atomic<int> inside[3];
    const auto objective = [](const double *x, size_t, void *) {
        EXPECT_EQ(inside[number_in_team]++, 0) << "two threads have one number";
        nap(300);
        return --inside[number_in_team], std::cos(*x);
    };
    agp_problem *problem;
    agp_problem_new(1, &lower, &upper, &problem);
    agp_problem_set_objective(problem, objective, nullptr);
    double x;
    agp_result alone, result;
    options.batch = 3 * workers;
    const bool is_reproducible = scheme != AGP_SCHEME_ASYNC;
    EXPECT_EQ(agp_solve_threads(problem, &options, scheme, 1, &x, &alone), AGP_OK);
    for (uint32_t most : {1, 2, 100}) {
        agp_problem_set_team(problem, team, &most);
        EXPECT_EQ(crew::solve(problem, &options, scheme, 0, &x, &result), AGP_OK);
        EXPECT_EQ(result.value, std::cos(x));
        EXPECT_TRUE(!is_reproducible || (x == alone.x && result.trials == alone.trials));
    }
    agp_problem_free(problem);
}

TEST_P(Ranks, OneRanksClockCannotSplitThem) {
    options.run_to_limit = true;
    options.max_seconds = 0.005;
    nap(crew::rank() == last ? 10000 : 0);
    EXPECT_EQ(solve(tapped(wells(2), [] { nap(200); })).stop, AGP_STOP_MAX_SECONDS);
}

TEST_P(Ranks, OneRanksBadOrDifferentArgumentsAreEveryRanksError) {
    struct Call {
        double (*f)(double), a, b;
        agp_options options;
        agp_scheme scheme;
        agp_result *result;
    };
    struct Row {
        void (*change)(Call &);
        agp_status status;
        const char *cause;
    };
    static const double start = 0.5;
    const Row rows[] = {
        {[](Call &c) { c.f = nullptr; }, AGP_ERROR_ARGUMENT, "f is NULL"},
        {[](Call &c) { c.result = nullptr; }, AGP_ERROR_ARGUMENT, "result is NULL"},
        {[](Call &c) { c.a = 2; }, AGP_ERROR_ARGUMENT, "a = 2"},
        {[](Call &c) { c.scheme = 9; }, AGP_ERROR_ARGUMENT, "scheme = 9"},
        {[](Call &c) { c.options.r = 1; }, AGP_ERROR_ARGUMENT, "r = 1"},
        {[](Call &c) { c.options.size = 0; }, AGP_ERROR_ARGUMENT, "agp_options_init"},
        {[](Call &c) { c.b = std::nextafter(1.0, 2.0); }, AGP_ERROR_MPI, "upper"},
        {[](Call &c) { c.scheme ^= 1; }, AGP_ERROR_MPI, "scheme"},
        {[](Call &c) { c.options.method = !c.options.method; }, AGP_ERROR_MPI, "method"},
        {[](Call &c) { c.options.eps = 0.5; }, AGP_ERROR_MPI, "eps"},
        {[](Call &c) { c.options.max_trials = 7; }, AGP_ERROR_MPI, "max_trials"},
        {[](Call &c) { c.options.starts = &start, c.options.start_count = 1; }, AGP_ERROR_MPI, "starts"},
    };
    for (int odd : {0, last}) {
        for (const Row &row : rows) {
            if (row.status == AGP_ERROR_MPI && last == 0) {
                continue;
            }
            agp_result result;
            const auto never = [](double) { return ADD_FAILURE() << "evaluated", agp_failure(); };
            Call c{never, 0, 1, options, scheme, &result};
            if (crew::rank() == odd) {
                row.change(c);
            }
            EXPECT_TRUE(fails(crew::minimize(c.f, c.a, c.b, &c.options, c.scheme, 0, c.result), row.status,
                              row.cause));
        }
    }
}

TEST_P(Ranks, LabelsMustAgreeAndFailedTrialsCanBeTriedAgain) {
    const std::string path = testing::TempDir() + "agp-retry-" + std::to_string(crew::gather({1.0 * getpid()})[0]);
    const double bounds[] = {0, 0};
    const char *labels[] = {"a", "b", "c", "d", "e", "f", "g", "h", "i", "j"};
    bool is_mended = false;
    agp_problem *problem;
    agp_problem_new(1, bounds, bounds + 1, &problem);
    agp_problem_set_objective(
        problem, [](const double *x, size_t, void *mended) { return *x < 5 && !*static_cast<bool *>(mended) ? NAN : *x; },
        &is_mended);
    options.method = AGP_METHOD_AUTO, options.log_path = path.c_str(), options.resume = options.run_to_limit = true;
    double x;
    agp_result result;
    const auto solve_with_labels = [&] {
        EXPECT_EQ(agp_problem_set_labels(problem, 0, labels, 10), AGP_OK);
        return crew::solve(problem, &options, scheme, 0, &x, &result);
    };
    for (const double best : {5, 0}) {
        EXPECT_EQ(solve_with_labels(), AGP_OK) << agp_last_error();
        EXPECT_EQ(x, best);
        EXPECT_EQ(result.trials, 10u);
        is_mended = options.retry_failed = true;
    }
    if (crew::rank() == last) labels[9] = "k";
    EXPECT_TRUE(last == 0 || fails(solve_with_labels(), AGP_ERROR_MPI, "disagree on choices"));
    agp_problem_free(problem);
    EXPECT_TRUE(crew::rank() != 0 || std::remove(path.c_str()) == 0);
}

TEST_P(Ranks, TheHostsMessagesAreLeftAlone) {
    // A receive that would match any message on the communicator stays open throughout.
    int word = 0, done = 0;
    MPI_Request request;
    MPI_Irecv(&word, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, test_comm, &request);
    solve(wells(1));
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    EXPECT_FALSE(done);
    MPI_Send(&last, 1, MPI_INT, crew::rank(), 0, test_comm);
    wait_politely(request);
    EXPECT_EQ(word, last);
}

TEST_P(Ranks, OnlyOneShowsProgress) {
    options.progress = true;
    testing::internal::CaptureStderr();
    solve(wells(1));
    const std::string text = testing::internal::GetCapturedStderr();
    EXPECT_TRUE(crew::rank() == 0 ? text.find("ended after") != std::string::npos : text.empty()) << text;
}

struct SameBits : Ranks {};
RUN_WAYS(SameBits, {AGP_SCHEME_BATCH, AGP_SCHEME_SEGMENTS, AGP_SCHEME_CHARACTERISTICS});

TEST_P(SameBits, AsThatManyThreads) {
    options.eps_rel = 1e-3;
    // The ranks need not agree on their threads.
    options.threads_per_rank = allows_threads() ? 1 + crew::rank() % 2 : 1;
    const uint32_t threads = workers + (allows_threads() ? workers / 2 : 0);
    for (const hansen_problem &problem : hansen_problems) {
        agp_result a, b;
        ASSERT_EQ(crew::minimize(problem.f, problem.a, problem.b, &options, scheme, workers, &a), AGP_OK);
        ASSERT_EQ(agp_minimize_threads(problem.f, problem.a, problem.b, &options, scheme, threads, &b),
                  AGP_OK);
        EXPECT_EQ(std::tie(a.x, a.value, a.trials, a.iterations, a.lipschitz, a.stop),
                  std::tie(b.x, b.value, b.trials, b.iterations, b.lipschitz, b.stop));
    }
}

TEST(Characteristics, SendEveryRankIntervalsToScore) {
    Plan plan(AGP_METHOD_CLASSIC, AGP_SCHEME_CHARACTERISTICS);
    plan.solve(wells(2));
    const long scoring = messages_received();
    plan.options.max_trials = 1;
    plan.solve(wells(2));
    EXPECT_TRUE(scoring > messages_received() || plan.workers == 1);
}

TEST(Async, NoRankWaitsForASlowOne) {
    Plan plan(AGP_METHOD_CLASSIC, AGP_SCHEME_ASYNC);
    if (plan.workers < 3) {
        GTEST_SKIP() << "needs two ranks that evaluate";
    }
    plan.options.run_to_limit = true;
    plan.options.max_trials = 30;
    for (int slow : {1, static_cast<int>(plan.workers) - 1}) {
        // Ranks cannot signal from inside an objective, so a slow trial is one that outlasts the rest. It is
        // made longer until it does, which no pause achieves if the others wait for it.
        bool outlasted = false;
        for (int pause = 50000; !outlasted && pause < 10000000; pause *= 4) {
            const Outcome outcome = plan.solve(tapped(wells(2), [&, first = true]() mutable {
                nap(crew::rank() == slow && std::exchange(first, false) ? pause : 200);
            }));
            const auto on_slow = [slow](const Trial &call) {
                return static_cast<int>(call.worker / 1e4) == slow;
            };
            outlasted = std::count_if(outcome.calls.begin(), outcome.calls.end(), on_slow) == 1;
        }
        EXPECT_TRUE(outlasted) << "rank " << slow;
    }
}

TEST(Async, AFlagRaisedDuringALongTrialStopsTheOtherRanks) {
    Plan plan(AGP_METHOD_CLASSIC, AGP_SCHEME_ASYNC);
    if (plan.workers < 3 || !allows_threads()) {
        GTEST_SKIP() << "needs two ranks that evaluate, and a thread to watch the flag";
    }
    plan.options.run_to_limit = true;
    // The others could make a hundred trials each during the long one. On a busy machine it is made longer.
    bool stopped_soon = false;
    for (int pause = 2000; !stopped_soon && pause < 50000; pause *= 4) {
        bool flag = false;
        plan.options.stop_flag = &flag;
        const Outcome outcome = plan.solve(tapped(wells(2), [&] {
            if (crew::rank() == 1) {
                agp_request_stop(&flag);
            }
            nap(flag ? 100 * pause : pause);
        }));
        stopped_soon = outcome.trials < 25 * (plan.workers - 2);
    }
    EXPECT_TRUE(stopped_soon);
}

agp_status minimize_on(MPI_Comm comm) {
    const hansen_problem &problem = hansen_problems[1];
    agp_result result;
    return agp_minimize_mpi(problem.f, problem.a, problem.b, nullptr, AGP_SCHEME_BATCH, comm, &result);
}

TEST(Communicators, OfOneRankWorkAndNullIsRefused) {
    EXPECT_EQ(minimize_on(MPI_COMM_SELF), AGP_OK);
    EXPECT_TRUE(fails(minimize_on(MPI_COMM_NULL), AGP_ERROR_MPI, "MPI_COMM_NULL"));
    EXPECT_TRUE(fails(minimize_on(MPI_Comm{}), AGP_ERROR_MPI, "communicator"));
}

TEST(Communicators, AnIntercommunicatorIsRefused) {
    if (crew::usual_size() == 1) {
        GTEST_SKIP() << "needs two ranks";
    }
    MPI_Comm half, between;
    MPI_Comm_split(test_comm, crew::rank() % 2, 0, &half);
    MPI_Intercomm_create(half, 0, test_comm, 1 - crew::rank() % 2, 0, &between);
    EXPECT_TRUE(fails(minimize_on(between), AGP_ERROR_MPI, "intercommunicator"));
    EXPECT_EQ(watched(half, [&] { return minimize_on(half); }), AGP_OK);
    MPI_Comm_free(&between);
    MPI_Comm_free(&half);
}

} // namespace
