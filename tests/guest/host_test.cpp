// The host's process is as it was after a search, and may search from anywhere.
#include "support.hpp"

#include <csignal>
#include <cstring>
#include <pthread.h>
#ifndef _WIN32
#include <dirent.h>
#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

namespace {

#ifndef _WIN32
size_t entries(const char *folder) {
    DIR *listing = opendir(folder);
    size_t count = 0;
    while (readdir(listing)) {
        ++count;
    }
    closedir(listing);
    return count;
}

std::vector<void (*)(int)> handlers() {
    std::vector<void (*)(int)> all;
    for (int number = 1; number < 32; ++number) {
        struct sigaction action = {};
        sigaction(number, nullptr, &action);
        all.push_back(action.sa_handler);
    }
    return all;
}

// An MPI library can bring handlers of its own when it is loaded, as UCX does under Debian's MPICH.
const auto handlers_at_start = handlers();
#endif

#ifdef __linux__
// An emulator has a thread of its own.
const size_t threads_at_start = entries("/proc/self/task");
#endif

struct Host : EveryWay {
    Host() {
        options.max_trials = 60;
        options.run_to_limit = true;
    }

    // Searches that end in each way: well, in a failure, and in a refusal.
    void exercise(const std::function<void()> &during = [] {}) {
        solve(tapped(ball(2), during));
        EXPECT_EQ(attempt(tapped({{0}, {1}, [](const double *) { return NAN; }}, during)).status,
                  AGP_ERROR_UNDEFINED);
        if (scheme != ASK_TELL) {
            EXPECT_EQ(
                attempt(tapped({{0}, {1}, [](const double *) { return agp_failure(); }}, during)).status,
                AGP_ERROR_CALLBACK);
        }
        agp_result result;
        EXPECT_REFUSED(agp_minimize(nullptr, 0, 1, &options, &result), "NULL");
    }
};
RUN_WAYS(Host, every_way());

TEST_P(Host, NothingIsPrinted) {
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    exercise();
    const std::string errors = testing::internal::GetCapturedStderr();
    EXPECT_EQ(testing::internal::GetCapturedStdout() + errors, "");
}

#ifndef _WIN32
TEST_P(Host, SignalsAndFilesAreLeftAlone) {
    for (auto handler : handlers_at_start) {
        Dl_info owner;
        EXPECT_FALSE(dladdr(reinterpret_cast<void *>(handler), &owner) &&
                     std::strstr(owner.dli_fname, "libagp"));
    }
    const size_t files = entries("/dev/fd");
    exercise([] { EXPECT_EQ(handlers(), handlers_at_start); });
    EXPECT_EQ(handlers(), handlers_at_start);
    EXPECT_EQ(entries("/dev/fd"), files);
}
#endif

TEST_P(Host, NoThreadOutlivesItsCall) {
    // A thread that was only told to end would still be in this destructor when the call returns.
    static std::atomic<int> alive, born;
    struct Visitor {
        Visitor() { ++alive, ++born; }
        ~Visitor() { nap(2000), --alive; }
    };
    born = 0;
    const bool has_threads = scheme < ALONE && scheme != AGP_SCHEME_CHARACTERISTICS;
    // On a busy machine, a search can be over before a thread first runs.
    eventually([&] {
        solve(tapped(wells(2), [own = std::this_thread::get_id()] {
            if (std::this_thread::get_id() != own) {
                thread_local Visitor visitor;
            }
        }));
        EXPECT_EQ(alive, 0);
        return born > 0 || !has_threads;
    });
    EXPECT_EQ(born > 0, has_threads);
#ifdef __linux__
    // The kernel lists a thread for a moment after it has been joined.
    EXPECT_TRUE(eventually([] { return entries("/proc/self/task") == threads_at_start; }));
#endif
}

#ifndef _WIN32
TEST_P(Host, AForkedChildCanSearch) {
    exercise();
    std::fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        exercise();
        std::fflush(stdout);
        _exit(HasFailure());
    }
    int status = -1;
    EXPECT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
}
#endif

TEST_P(Host, SixtyFourThreadsSearchAtOnce) {
    const std::string expected = solve(ball(2)).summary();
    std::atomic<int> ready = 0;
    std::vector<std::thread> threads;
    for (int k = 0; k < 64; ++k) {
        threads.emplace_back([&, k] {
            agp_result result;
            EXPECT_STREQ(agp_last_error(), "");
            const agp_status refusal = agp_minimize(std::cos, k + 1, 0, nullptr, &result);
            // All are inside an objective before any goes on.
            std::atomic<bool> arrived = false;
            const Outcome outcome = solve(tapped(ball(2), [&] {
                ready += !arrived.exchange(true);
                while (ready < 64) {
                    nap(5000);
                }
            }));
            EXPECT_TRUE(outcome.summary() == expected || scheme == AGP_SCHEME_ASYNC);
            EXPECT_REFUSED(refusal, "a = " + std::to_string(k + 1) + ".0");
        });
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
}

TEST_P(Host, AnObjectiveAndAnObserverCanSearch) {
    Plan inner = *this;
    inner.options.max_trials = 8;
    options.max_trials = 8;
    options.observer_data = &inner;
    options.observer = [](const agp_trial *, void *plan) -> int32_t {
        return static_cast<Plan *>(plan)->solve(wells(1)).status;
    };
    // The inner minimum is 0, at the start of its box.
    const auto outer = [&inner](const double *x) {
        Plan from_start = inner;
        from_start.options.starts = x;
        from_start.options.start_count = 1;
        return *x + from_start.solve({{*x}, {2}, [x](const double *y) { return *y - *x; }}).value;
    };
    const Outcome outcome = solve({{0}, {1}, outer});
    EXPECT_EQ(outcome.value, outcome.x);
}

TEST(Problems, CanBeSharedByThreadsWithSmallStacks) {
    static agp_problem *problem;
    static const Problem shared = wells(3);
    ASSERT_EQ(agp_problem_new(3, shared.lower.data(), shared.upper.data(), &problem), AGP_OK);
    const auto objective = [](const double *x, size_t, void *) { return shared.objective(x); };
    ASSERT_EQ(agp_problem_set_objective(problem, objective, nullptr), AGP_OK);
    const auto search = [](void *) -> void * {
        for (agp_method method : all_methods) {
            Plan plan(method);
            plan.options.max_trials = 3000;
            double x[3];
            agp_result result;
            EXPECT_EQ(agp_solve(problem, &plan.options, x, &result), AGP_OK);
            EXPECT_EQ(result.value, shared.objective(x));
        }
        return nullptr;
    };
    pthread_attr_t small;
    pthread_attr_init(&small);
    ASSERT_EQ(pthread_attr_setstacksize(&small, 128 << 10), 0);
    pthread_t threads[8];
    for (pthread_t &thread : threads) {
        ASSERT_EQ(pthread_create(&thread, &small, search, nullptr), 0);
    }
    for (pthread_t thread : threads) {
        pthread_join(thread, nullptr);
    }
    pthread_attr_destroy(&small);
    agp_problem_free(problem);
}

} // namespace
