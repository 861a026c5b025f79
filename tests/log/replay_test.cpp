// A resumed search goes on from exactly where it was, under any scheme and after any change of width.
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <random>

#include "support.hpp"

namespace {

class Replay : public LogTest {
protected:
    // Runs a job that is stopped after `calls` evaluations; with 0, to its end.
    Outcome job(agp_options options, size_t calls, agp_scheme scheme = AGP_SCHEME_BATCH, uint32_t threads = 1) {
        bool stop = false;
        options.stop_flag = &stop;
        return solve(options, scheme, threads, [&](size_t call) {
            if (call == calls) agp_request_stop(&stop);
        });
    }

    // Checks that after the log so far, a run makes the same log in one job as in many.
    void expect_restarts_change_nothing(const agp_options &options, agp_scheme scheme) {
        const std::string start = read_file(path);
        const Outcome once = job(options, 0, scheme);
        const std::string log = read_file(path);
        write_file(path, start);
        Outcome last;
        while ((last = job(options, 17, scheme)).result.stop == AGP_STOP_CALLER) {}
        expect_same_answer(last, once);
        EXPECT_GT(once.evaluated.size(), 50u);
        EXPECT_TRUE(timeless(read_file(path)) == timeless(log));
    }
};

TEST_F(Replay, AfterAChangeOfWidthOrSchemeOrOptions) {
    for (const agp_method method : methods) {
        for (const agp_scheme first : schemes) {
            for (const agp_scheme later : schemes) {
                SCOPED_TRACE(testing::Message() << "method " << method << ", scheme " << first << " then " << later);
                write_file(path, "");
                agp_options options = logged_options(path, method, 150);
                options.batch = 8;
                job(options, 37, first, 3);
                options.batch = 3;
                options.r = first == later ? 0 : 5;
                expect_restarts_change_nothing(options, later);
            }
        }
    }
}

TEST_F(Replay, AfterARowWasDeleted) {
    for (const agp_method method : methods) {
        write_file(path, "");
        agp_options options = logged_options(path, method, 150);
        options.batch = 4;
        job(options, 50);
        std::string log = read_file(path);
        const size_t row = log.find('\n', log.size() / 2);
        write_file(path, log.erase(row, log.find('\n', row + 1) - row));
        expect_restarts_change_nothing(options, AGP_SCHEME_BATCH);
    }
}

TEST_F(Replay, AfterFailedTrialsWereTriedAgain) {
    for (const agp_method method : methods) {
        write_file(path, "");
        agp_options options = logged_options(path, method, 150);
        const double undefined[] = {-0.2, 1, -0.1, 2};
        options.batch = 4, options.starts = undefined, options.start_count = 2;
        job(options, 60);
        const size_t failed = static_cast<size_t>(Columns(path).sum("failed"));
        ASSERT_GT(failed, 0u);
        const std::string start = read_file(path);
        std::string logs[2];
        for (const size_t calls : {size_t{0}, failed + 9}) {
            write_file(path, start);
            options.retry_failed = true;
            job(options, calls);
            options.retry_failed = false;
            while (job(options, 17).result.stop == AGP_STOP_CALLER) {}
            logs[calls > 0] = timeless(read_file(path));
        }
        EXPECT_TRUE(logs[0] == logs[1]) << "method " << method;
    }
}

TEST_F(Replay, ANarrowerRunFinishesTheWideRoundFirst) {
    for (const agp_method method : methods) {
        write_file(path, "");
        agp_options options = logged_options(path, method, 1000);
        options.batch = 8, options.max_iterations = 9;
        const Outcome wide = solve(options);
        std::string log = read_file(path);
        for (int row = 0; row < 2; ++row) {
            log.erase(log.rfind('\n', log.size() - 2) + 1);
        }
        write_file(path, log);
        options.batch = 1;
        const Outcome narrow = solve(options);
        expect_same_answer(narrow, wide);
        EXPECT_EQ(narrow.evaluated, without(wide.evaluated, logged_points(log)));
    }
}

TEST_F(Replay, AWiderRunUsesItsWidth) {
    for (const agp_method method : methods) {
        write_file(path, "");
        agp_options options = logged_options(path, method, 60);
        const uint64_t rounds = solve(options).result.iterations;
        options.batch = 6, options.max_trials = 360;
        EXPECT_LT(solve(options).result.iterations - rounds, 100u) << "method " << method;
    }
}

TEST_F(Replay, AFinishedSearchMakesNoNewTrial) {
    for (const agp_method method : methods) {
        for (const agp_scheme scheme : schemes) {
            for (const uint64_t patience : {0, 30}) {
                SCOPED_TRACE(testing::Message() << "method " << method << ", scheme " << scheme << ", patience " << patience);
                write_file(path, "");
                agp_options options = logged_options(path, method, 0);
                options.run_to_limit = false, options.eps_rel = 0.05, options.effort = 0.2, options.patience = patience;
                const Outcome finished = solve(options, scheme, 4, [](size_t call) { usleep(call % 3 * 20); });
                for (const uint32_t threads : {1, 7}) {
                    const Outcome again = solve(options, scheme, threads);
                    expect_same_answer(again, finished);
                    EXPECT_EQ(again.evaluated, Points());
                }
            }
        }
    }
}

// Workers of uneven speed behind ask and tell, who give some points up and bring in others.
class Workers {
public:
    explicit Workers(const agp_options &options) : options_(options) { open(); }
    Workers(const Workers &) = delete;
    ~Workers() { agp_search_free(search_); }

    // Answers the earliest point, after asking for more. Returns false at the end.
    bool step() {
        Point x;
        uint64_t ticket;
        while (busy_.size() < 6 && agp_search_ask(search_, x.data(), &ticket) == AGP_OK) {
            busy_.insert({now_ + 1 + random_() % 100, x});
            tickets_[x] = ticket;
        }
        if (busy_.empty()) return false;
        std::tie(now_, x) = *busy_.begin();
        busy_.erase(busy_.begin());
        ticket = tickets_.extract(x).mapped();
        const unsigned luck = random_() % 12;
        wrote_row = luck > 0;
        double value = height(x);
        EXPECT_EQ(wrote_row ? agp_search_tell(search_, ticket, &value, 1) : agp_search_give_up(search_, ticket), AGP_OK);
        if (luck == 1 && ++added_ <= 8) {
            x = {0.001 * (random_() % 2000), 0.2 + 0.001 * (random_() % 2000)};
            value = height(x);
            EXPECT_EQ(agp_search_add(search_, x.data(), &value, 1), AGP_OK);
        }
        return true;
    }

    // Begins a new search from the log, and checks that its first points are those that the workers have.
    void restart() {
        agp_search_free(search_);
        open();
        std::map<Point, uint64_t> tickets;
        for (size_t k = 0; k < tickets_.size(); ++k) {
            Point x;
            uint64_t ticket;
            ASSERT_EQ(agp_search_ask(search_, x.data(), &ticket), AGP_OK);
            ASSERT_EQ(tickets_.count(x), 1u);
            tickets[x] = ticket;
        }
        tickets_ = tickets;
    }

    bool wrote_row = false;

private:
    static double height(const Point &x) { return std::sin(3 * x[0]) * std::cos(2 * x[1]) + x[0] / 9; }
    void open() { ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 0, &options_, &search_), AGP_OK); }

    agp_options options_;
    agp_search *search_ = nullptr;
    std::multimap<uint64_t, Point> busy_;
    std::map<Point, uint64_t> tickets_;
    std::mt19937 random_;
    uint64_t now_ = 0, added_ = 0;
};

TEST_F(Replay, AskAndTellGetsItsOutstandingPointsAgain) {
    for (const agp_method method : methods) {
        for (const uint32_t batch : {0, 9}) {
            SCOPED_TRACE(testing::Message() << "method " << method << ", batch " << batch);
            agp_options options = logged_options(path, method, 200);
            options.batch = batch, options.run_to_limit = false, options.eps_rel = 0.1;
            std::string logs[2];
            for (const bool restarts : {false, true}) {
                write_file(path, "");
                Workers workers(options);
                for (int step = 0; workers.step() && !HasFailure(); ++step) {
                    if (restarts && workers.wrote_row && step % 5 == 0) workers.restart();
                }
                logs[restarts] = read_file(path);
            }
            EXPECT_GT(logged_points(logs[0]).size(), 20u);
            EXPECT_TRUE(timeless(logs[0]) == timeless(logs[1]));
        }
    }
}

TEST_F(Replay, ALateAnswerIsNotAskedForAgain) {
    const agp_options options = classic(30);
    const double value = 1;
    Point late, x;
    uint64_t ticket;
    agp_search *search;
    ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 0, &options, &search), AGP_OK);
    ASSERT_EQ(agp_search_ask(search, late.data(), &ticket), AGP_OK);
    ASSERT_EQ(agp_search_ask(search, x.data(), &ticket), AGP_OK);
    ASSERT_EQ(agp_search_tell(search, ticket, &value, 1), AGP_OK);
    agp_search_free(search);

    ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 0, &options, &search), AGP_OK);
    EXPECT_EQ(agp_search_add(search, late.data(), &value, 1), AGP_OK) << agp_last_error();
    while (agp_search_ask(search, x.data(), &ticket) == AGP_OK) {
        EXPECT_NE(x, late);
        ASSERT_EQ(agp_search_tell(search, ticket, &value, 1), AGP_OK);
    }
    agp_search_free(search);
    EXPECT_EQ(logged_points(read_file(path)).size(), 30u);
}

// Fits a decay to this many readings, in at most so many trials. Returns the number of evaluations.
size_t fit(const std::string &path, size_t readings, uint64_t trials) {
    struct Data {
        size_t readings, calls;
    } data{readings, 0};
    const agp_evaluator decay = [](const double *x, size_t, double *residuals, void *own) {
        Data &data = *static_cast<Data *>(own);
        ++data.calls;
        for (size_t k = 0; k < data.readings; ++k) {
            const double time = 4.0 * k / data.readings;
            residuals[k] = x[1] / (1 + x[0] * time) - 2 / (1 + 0.7 * time) + 0.01 * (k % 3);
        }
        return x[0] > 50 ? 1 : 0;
    };
    const double low[] = {1e-3, 0}, high[] = {1e2, 5};
    agp_problem *problem;
    agp_problem_new(2, low, high, &problem);
    agp_problem_set_variable(problem, 0, AGP_VARIABLE_LOG, "rate");
    agp_problem_set_evaluator(problem, decay, &data, 0, 0, readings);
    const agp_options options = logged_options(path, AGP_METHOD_AUTO, trials);
    Point x;
    agp_result result;
    EXPECT_EQ(agp_solve(problem, &options, x.data(), &result), AGP_OK) << agp_last_error();
    agp_problem_free(problem);
    return data.calls;
}

TEST_F(Replay, AFitWithFewResidualsOrVeryMany) {
    for (const size_t readings : {20, 100000}) {
        write_file(path, "");
        fit(path, readings, 45);
        const std::string log = read_file(path);
        EXPECT_LT(log.size(), 45 * 1100u);
        write_file(path, "");
        for (const uint64_t trials : {15, 30, 45}) {
            EXPECT_EQ(fit(path, readings, trials), 15u);
        }
        EXPECT_TRUE(timeless(read_file(path)) == timeless(log));
        EXPECT_EQ(std::filesystem::remove(path + ".residuals"), readings > 100);
        EXPECT_EQ(fit(path, readings, 50), 5u) << "the trials count without their residuals";
    }
}

}  // namespace
