// agp_search. The tests of every way to run a search cover it too, with answers in random order.
#include "support.hpp"

namespace {

struct Asked {
    uint64_t ticket;
    Point x;
};

struct AskTell : EveryWay {
    ~AskTell() override { agp_search_free(search); }

    void begin(const Problem &chosen) {
        problem = chosen;
        agp_search_free(search);
        ASSERT_EQ(agp_search_new(problem.dimension(), problem.lower.data(), problem.upper.data(),
                                 problem.constraints.size(), &options, &search),
                  AGP_OK);
    }

    // Up to `most` points. `reply` gets the last status.
    std::vector<Asked> ask(size_t most = 1) {
        std::vector<Asked> points;
        Asked next{0, Point(problem.dimension())};
        while (points.size() < most &&
               (reply = agp_search_ask(search, next.x.data(), &next.ticket)) == AGP_OK) {
            points.push_back(next);
        }
        return points;
    }

    agp_status tell(const Asked &point) {
        const Point values = evaluate(problem, point.x);
        return agp_search_tell(search, point.ticket, values.data(), values.size());
    }

    agp_status add(const Point &x) {
        const Point values = evaluate(problem, x);
        return agp_search_add(search, x.data(), values.data(), values.size());
    }

    // Answers one point at a time, for as long as there is one but at most `most`, and returns them.
    std::vector<Point> answer(size_t most = SIZE_MAX) {
        std::vector<Point> points;
        for (std::vector<Asked> next; points.size() < most && !(next = ask()).empty();) {
            EXPECT_EQ(tell(next[0]), AGP_OK);
            points.push_back(next[0].x);
        }
        return points;
    }

    agp_result result() {
        agp_result found;
        best.resize(problem.dimension());
        EXPECT_EQ(agp_search_result(search, best.data(), &found), AGP_OK);
        return found;
    }

    void expect_solved() {
        EXPECT_EQ(reply, AGP_DONE);
        const agp_result found = result();
        EXPECT_EQ(found.stop, AGP_STOP_ACCURACY);
        EXPECT_LE(problem.error(best.data()), 0.02) << "after " << found.trials << " trials";
    }

    Problem problem;
    agp_search *search = nullptr;
    agp_status reply = AGP_OK;
    Point best;
};
RUN_WAYS(AskTell, {ASK_TELL});

TEST_P(AskTell, RoundsInAnyOrderAreTheBatchScheme) {
    options.eps_rel = 0.02;
    for (uint32_t batch : {1, 4}) {
        options.batch = workers = batch;
        Plan threads = *this;
        threads.scheme = AGP_SCHEME_BATCH;
        for (const Problem &chosen : {wells(1), ball(2)}) {
            const Outcome told = solve(chosen), solved = threads.solve(chosen);
            EXPECT_EQ(told.summary(), solved.summary());
            EXPECT_TRUE(told.sorted_calls() == solved.sorted_calls());
        }
    }
}

TEST_P(AskTell, ManyDistinctPointsCanBeOutstandingUpToTheLimit) {
    options.max_trials = 300;
    for (size_t n : {1, 3}) {
        begin(wells(n));
        const std::vector<Asked> points = ask(1000);
        EXPECT_EQ(reply, AGP_WAIT);
        std::set<Point> distinct;
        for (auto point = points.rbegin(); point != points.rend(); ++point) {
            distinct.insert(point->x);
            EXPECT_EQ(tell(*point), AGP_OK);
        }
        EXPECT_EQ(distinct.size(), 300u);
        EXPECT_TRUE(ask().empty() && reply == AGP_DONE);
        EXPECT_EQ(result().trials, 300u);
    }
}

TEST_P(AskTell, ALateAnswerDoesNotEndTheSearchEarly) {
    options.eps_rel = 0.005;
    options.max_trials = 20000;
    for (const Problem &chosen : {wells(1), ball(1), wells(2), island(1, NAN, true)}) {
        for (size_t late = 0; late < 8; ++late) {
            SCOPED_TRACE(testing::Message() << chosen.dimension() << " variables, point " << late);
            begin(chosen);
            answer(late);
            const Asked held = ask().at(0);
            answer(2000);
            EXPECT_NE(reply, AGP_DONE);
            EXPECT_EQ(tell(held), AGP_OK);
            answer();
            expect_solved();
        }
    }
}

// The async scheme's orders, without its timing.
TEST_P(AskTell, HansensMinimisersAreFoundInAnyOrder) {
    options.eps = 0.01;
    for (order = 0; order < (options.method == AGP_METHOD_CLASSIC ? 60 : 6); ++order) {
        workers = 2 + order % 3;
        for (const hansen_problem &chosen : hansen_problems) {
            EXPECT_LE(hansen_error(&chosen, solve(hansen(chosen)).x), options.eps)
                << "function " << &chosen - hansen_problems + 1 << ", order " << order;
        }
    }
}

TEST_P(AskTell, TheLastAnswerCanOverturnTheStop) {
    options.eps_rel = 1e-4;
    begin({{0}, {1}, [](const double *x) { return std::abs(*x - 0.2); }});
    answer(6);
    const Asked held = ask().at(0);
    answer(5000);
    ASSERT_EQ(reply, AGP_WAIT);
    // The point that was held back lies on the side of a deep well.
    const double bottom = held.x[0] + 5e-4;
    problem.objective = [=](const double *x) {
        return std::min(std::abs(*x - 0.2), 1e3 * std::abs(*x - bottom) - 1);
    };
    EXPECT_EQ(tell(held), AGP_OK);
    answer();
    EXPECT_NEAR(result().x, bottom, 1e-4);
}

TEST_P(AskTell, APointGivenUpIsNoTrialAndIsNotAskedForAgain) {
    options.eps_rel = 0.005;
    for (uint32_t batch : {0, 3}) {
        for (size_t n : {1, 2}) {
            options.batch = batch;
            begin(wells(n));
            std::set<Point> seen;
            size_t told = 0;
            for (std::vector<Asked> next; !(next = ask()).empty();) {
                ASSERT_TRUE(seen.insert(next[0].x).second);
                const bool lost = seen.size() == 1 || seen.size() == 9;
                told += !lost;
                ASSERT_EQ(lost ? agp_search_give_up(search, next[0].ticket) : tell(next[0]), AGP_OK);
            }
            expect_solved();
            EXPECT_EQ(result().trials, told);
        }
    }
}

TEST_P(AskTell, APointGivenUpLeavesRoomUnderTheLimit) {
    options.max_trials = 2;
    begin(wells(2));
    const std::vector<Asked> points = ask(3);
    ASSERT_EQ(points.size(), 2u);
    EXPECT_EQ(agp_search_give_up(search, points[0].ticket), AGP_OK);
    EXPECT_EQ(ask(3).size(), 1u);
}

TEST_P(AskTell, KnownTrialsCountAndAreNotAskedFor) {
    options.eps_rel = 0.005;
    for (uint32_t batch : {0, 8}) {
        for (size_t n : {1, 2}) {
            SCOPED_TRACE(testing::Message() << n << " variables, batch " << batch);
            options.batch = batch;
            begin(wells(n));
            // Those that the search would begin with, and two close together far from the minimum.
            std::vector<Point> known = answer(5);
            known.insert(known.end(), {Point(n, 0.95), Point(n, 0.95001)});
            begin(wells(n));
            for (const Point &x : known) {
                EXPECT_EQ(add(x), AGP_OK);
                EXPECT_EQ(add(x), AGP_OK);
            }
            EXPECT_EQ(result().trials, known.size());
            const std::vector<Point> asked = answer();
            EXPECT_EQ(std::find_first_of(asked.begin(), asked.end(), known.begin(), known.end()),
                      asked.end());
            expect_solved();
            EXPECT_EQ(result().trials, known.size() + asked.size());
        }
    }
}

TEST_P(AskTell, TheResultCanBeReadAtAnyTime) {
    begin(wells(2));
    EXPECT_TRUE(std::isnan(result().value));
    answer(3);
    ask();
    EXPECT_EQ(add(problem.minimisers[0]), AGP_OK);
    const agp_result found = result();
    EXPECT_EQ(std::tie(found.trials, found.value, found.stop), std::tuple(4u, 0.0, AGP_STOP_NONE));
    EXPECT_EQ(best, problem.minimisers[0]);
}

TEST_P(AskTell, AWrongOrRepeatedAnswerIsRefusedAndChangesNothing) {
    options.max_trials = 100;
    begin(ball(2));
    const std::vector<Point> expected = answer();
    begin(ball(2));
    const double holding[] = {-1, -1, 5, 5}, violated[] = {1, -1, 5}, undefined[] = {NAN, -1};
    const double outside[] = {0, 9}, nowhere[] = {NAN, 0};
    for (const Point &x : expected) {
        Asked point = ask().at(0);
        ASSERT_EQ(point.x, x);
        for (uint64_t ticket : {uint64_t{0}, UINT64_MAX, point.ticket + 1, point.ticket + UINT32_MAX + 1}) {
            EXPECT_REFUSED(agp_search_tell(search, ticket, holding, 3), "ticket = " + std::to_string(ticket));
            EXPECT_REFUSED(agp_search_give_up(search, ticket), "ticket");
        }
        for (size_t count : {0, 1, 2, 4}) {
            EXPECT_REFUSED(agp_search_tell(search, point.ticket, holding, count), "count");
        }
        EXPECT_REFUSED(agp_search_tell(search, point.ticket, violated, 3), "values[0] = 1");
        EXPECT_REFUSED(agp_search_tell(search, point.ticket, undefined, 2), "values[0] = NaN");
        EXPECT_REFUSED(agp_search_tell(search, point.ticket, nullptr, 3), "values is NULL");
        EXPECT_REFUSED(agp_search_tell(nullptr, point.ticket, holding, 3), "search is NULL");
        EXPECT_REFUSED(agp_search_ask(search, nullptr, &point.ticket), "x is NULL");
        EXPECT_REFUSED(agp_search_ask(search, point.x.data(), nullptr), "ticket is NULL");
        EXPECT_REFUSED(agp_search_result(search, point.x.data(), nullptr), "result is NULL");
        EXPECT_REFUSED(agp_search_add(search, outside, holding, 3), "outside");
        EXPECT_REFUSED(agp_search_add(search, nowhere, holding, 3), "NaN");
        EXPECT_REFUSED(agp_search_add(search, x.data(), holding, 3), "outstanding");
        ASSERT_EQ(tell(point), AGP_OK);
        EXPECT_REFUSED(tell(point), "not outstanding");
        EXPECT_REFUSED(agp_search_give_up(search, point.ticket), "not outstanding");
        EXPECT_REFUSED(agp_search_add(search, x.data(), holding, 3), "known already");
    }
    EXPECT_TRUE(ask().empty() && reply == AGP_DONE);
}

TEST_P(AskTell, ItsOwnObserverIsRefusedAndDoesNotHang) {
    options.observer_data = &search;
    options.observer = [](const agp_trial *, void *data) {
        EXPECT_REFUSED(agp_search_give_up(*static_cast<agp_search **>(data), 1), "observer");
        return 1;
    };
    begin(wells(1));
    EXPECT_EQ(answer().size(), 1u);
    EXPECT_EQ(result().stop, AGP_STOP_CALLER);
}

TEST_P(AskTell, ThreadsCanShareOneSearch) {
    options.run_to_limit = true;
    options.max_trials = 2000;
    begin(wells(2));
    std::atomic<uint64_t> told = 0;
    const auto work = [&] {
        Asked point{0, Point(2)};
        for (agp_status status;
             (status = agp_search_ask(search, point.x.data(), &point.ticket)) != AGP_DONE;) {
            ASSERT_TRUE(status == AGP_WAIT || (status == AGP_OK && tell(point) == AGP_OK));
            told += status == AGP_OK;
            nap(1);
        }
    };
    std::thread threads[] = {std::thread(work), std::thread(work), std::thread(work), std::thread(work)};
    for (std::thread &thread : threads) {
        thread.join();
    }
    EXPECT_EQ(told, 2000u);
    EXPECT_EQ(result().trials, 2000u);
}

} // namespace
