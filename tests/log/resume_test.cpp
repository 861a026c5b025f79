// What resume makes of a log: cut short, made under other settings, or saved by other programs.
#include <algorithm>
#include <clocale>
#include <cstdio>
#include <sstream>

#include "support.hpp"

namespace {

using Resume = LogTest;

TEST_F(Resume, FromAnyCutGivesTheUnbrokenRun) {
    for (const agp_method method : methods) {
        write_file(path, "");
        const agp_options options = logged_options(path, method, 60);
        const Outcome unbroken = solve(options);
        const std::string log = read_file(path);
        ASSERT_EQ(logged_points(log), unbroken.evaluated);
        std::vector<size_t> cuts{1, log.find('\n'), log.size() - 2, log.size() - 1, log.size()};
        for (size_t cut = 30; cut < log.size(); cut += 499) {
            cuts.push_back(cut);
        }
        for (const size_t cut : cuts) {
            SCOPED_TRACE("method " + std::to_string(method) + ", cut at " + std::to_string(cut));
            write_file(path, log.substr(0, cut));
            const Outcome resumed = solve(options);
            expect_same_answer(resumed, unbroken);
            EXPECT_EQ(resumed.evaluated, without(unbroken.evaluated, logged_points(log.substr(0, cut))));
            EXPECT_EQ(timeless(read_file(path)), timeless(log));
        }
    }
}

TEST_F(Resume, ReachesTheUnbrokenRunsOwnStop) {
    for (const agp_method method : methods) {
        SCOPED_TRACE(method);
        agp_options options = logged_options(path, method, 0);
        options.run_to_limit = false;
        options.max_level_trials = 0;
        options.eps_rel = 0.03;
        write_file(path, "");
        const Outcome unbroken = solve(options, AGP_SCHEME_BATCH, 2);
        EXPECT_EQ(unbroken.result.stop, AGP_STOP_ACCURACY);
        write_file(path, read_file(path).substr(0, read_file(path).size() / 2));
        expect_same_answer(solve(options, AGP_SCHEME_BATCH, 2), unbroken);
        const Outcome again = solve(options, AGP_SCHEME_BATCH, 2);
        expect_same_answer(again, unbroken);
        EXPECT_EQ(again.evaluated, Points());
    }
}

TEST_F(Resume, FinishesTheRoundThatReachedTheTarget) {
    for (const agp_method method : methods) {
        agp_options options = logged_options(path, method, 1000);
        options.batch = 4;
        options.target = 0.27;
        write_file(path, "");
        const Outcome unbroken = solve(options);
        EXPECT_EQ(unbroken.result.stop, AGP_STOP_TARGET);
        const std::string log = read_file(path);
        for (size_t rows = 0, cut = log.size(); rows < 5; ++rows, cut = log.rfind('\n', cut - 2) + 1) {
            SCOPED_TRACE(testing::Message() << "method " << method << ", less " << rows << " rows");
            write_file(path, log.substr(0, cut));
            expect_same_answer(solve(options), unbroken);
        }
    }
}

TEST_F(Resume, TrialsCountUnderOtherMethodsOptionsAndWorkers) {
    for (const agp_method first : methods) {
        write_file(path, "");
        const Outcome before = solve(logged_options(path, first, 60), AGP_SCHEME_BATCH, 2);
        const std::string log = read_file(path);
        for (const agp_method method : methods) {
            for (const agp_scheme scheme : schemes) {
                SCOPED_TRACE(testing::Message() << first << " then " << method << ", scheme " << scheme);
                write_file(path, log);
                agp_options options = logged_options(path, method, 90);
                options.r = 4.5;
                const Outcome after = solve(options, scheme, 3);
                ASSERT_EQ(after.status, AGP_OK) << after.error;
                EXPECT_EQ(common(before.evaluated, after.evaluated), Points());
                EXPECT_EQ(without(logged_points(read_file(path)), before.evaluated), after.evaluated);
                EXPECT_EQ(after.result.trials, before.evaluated.size() + after.evaluated.size());
                EXPECT_GT(after.result.trials, before.result.trials);
                EXPECT_LE(after.result.trials, 90u);
                EXPECT_LE(after.result.value, before.result.value);
            }
        }
    }
}

TEST_F(Resume, ALogBeyondTheTrialLimitStillGivesItsBest) {
    const Outcome before = solve(classic(200));
    for (const agp_method method : methods) {
        const Outcome after = solve(logged_options(path, method, 5));
        EXPECT_EQ(after.evaluated, Points());
        EXPECT_EQ(after.x, before.x) << "method " << method;
    }
}

TEST_F(Resume, RowsMayBeSortedRepeatedOrDeleted) {
    const Outcome unbroken = solve(classic(40));
    std::istringstream log(read_file(path));
    std::string text;
    std::getline(log, text);
    std::vector<std::string> rows;
    for (std::string row; std::getline(log, row);) {
        rows.push_back(row);
    }
    std::sort(rows.begin(), rows.end());
    for (const std::string &row : rows) {
        text += "\n" + row;
    }
    write_file(path, text + "\n" + rows.at(20));
    const Outcome sorted = solve(classic(40));
    expect_same_answer(sorted, unbroken);
    EXPECT_EQ(sorted.evaluated, Points());

    write_file(path, replaced(text, rows[7], ""));
    const Outcome thinned = solve(classic(40));
    EXPECT_EQ(thinned.result.trials, 40u);
    EXPECT_EQ(thinned.evaluated, logged_points(rows[7]));
}

std::string utf16(const std::string &ascii) {
    std::string text = "\xff\xfe";
    for (const char character : ascii) {
        text += {character, '\0'};
    }
    return text;
}

TEST_F(Resume, ContinuesALogInASpreadsheetsDialect) {
    const auto saved = [](const std::string &log) {
        return utf16(replaced(replaced(replaced("Run 7\n,,,,\n" + log, ",", ";"), ".", ","), "\n", "\r\n"));
    };
    const Outcome unbroken = solve(classic(40));
    const std::string log = read_file(path), half = log.substr(0, log.find('\n', log.size() / 2) + 1);
    write_file(path, saved(half));
    const Outcome resumed = solve(classic(40));
    expect_same_answer(resumed, unbroken);
    EXPECT_EQ(resumed.evaluated, without(unbroken.evaluated, logged_points(half)));
    std::string ascii = read_file(path);
    ascii.erase(std::remove(ascii.begin(), ascii.end(), '\0'), ascii.end());
    EXPECT_EQ(utf16(ascii.substr(2)), read_file(path));
    const auto lines = [](const std::string &text) { return timeless(replaced(text, std::string(1, '\0'), "")); };
    EXPECT_EQ(lines(ascii), lines(saved(log)));
}

// The second fixture is the first as LibreOffice Calc saves it in German, rounded to 15 digits.
TEST_F(Resume, Version1IsReadAndWrittenAsEver) {
    const std::string copy_path = folder + "/copy.csv";
    for (const char *name : {FIXTURES "/version1.csv", FIXTURES "/version1-calc.csv"}) {
        write_file(path, read_file(name));
        const std::string original = read_file(FIXTURES "/version1.csv");
        write_file(copy_path, original.substr(0, original.find('\n') + 1));
        agp_search *copy;
        agp_options options = logged_options(copy_path, AGP_METHOD_CLASSIC, 40);
        ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 1, &options, &copy), AGP_OK);
        options.log_path = path.c_str();
        options.observer_data = copy;
        options.observer = [](const agp_trial *trial, void *search) {
            return agp_search_add(static_cast<agp_search *>(search), trial->x, trial->values, trial->count);
        };
        const Outcome resumed = solve(options);
        agp_search_free(copy);
        EXPECT_EQ(resumed.error, "");
        EXPECT_EQ(resumed.evaluated, Points());
        EXPECT_EQ(read_file(path), read_file(name));
        EXPECT_EQ(read_file(copy_path), original);
    }
}

TEST_F(Resume, Versions2And3AreReadAndWrittenAsEver) {
    agp_options options = classic(12);
    options.batch = 3;
    for (const char *name : {FIXTURES "/version2.csv", FIXTURES "/version3.csv"}) {
        const std::string log = read_file(name);
        write_file(path, log.find("v3") == std::string::npos ? log.substr(0, log.find('\n') + 1) : "");
        const Outcome fresh = solve(options);
        EXPECT_EQ(timeless(read_file(path)), timeless(log));
        write_file(path, log);
        const Outcome resumed = solve(options);
        expect_same_answer(resumed, fresh);
        EXPECT_EQ(resumed.evaluated, Points());
    }
}

TEST_F(Resume, TakesTheHeaderThatRWritesAndALogInOneColumn) {
    const std::string log = read_file(FIXTURES "/version1.csv");
    std::string renamed = log;
    const auto is_mark = [](char c) { return !std::isalnum(c) && c != ','; };
    std::replace_if(renamed.begin(), renamed.begin() + log.find('\n'), is_mark, '.');
    for (const std::string &saved : {renamed, replaced(log, "\n", ";note\n"), '"' + replaced(log, "\n", "\"\n\"") + '"'}) {
        write_file(path, saved);
        EXPECT_EQ(solve(classic(50)).evaluated.size(), 10u) << saved.substr(0, 100);
        const Outcome again = solve(classic(50));
        EXPECT_EQ(again.error, "");
        EXPECT_EQ(again.evaluated, Points());
    }
}

#ifdef COMMA_LOCALE
TEST_F(Resume, TheHostsLocaleHasNoEffect) {
    const Outcome plain = solve(classic(40));
    const std::string log = read_file(path);
    write_file(path, log.substr(0, log.size() / 2));

#ifdef LOCALE_FOLDER
    setenv("LOCPATH", LOCALE_FOLDER, 1);
#endif
    ASSERT_NE(std::setlocale(LC_ALL, COMMA_LOCALE), nullptr);
    EXPECT_EQ(std::to_string(1.5), "1,500000");
    const Outcome resumed = solve(classic(40));
    std::setlocale(LC_ALL, "C");
    expect_same_answer(resumed, plain);
    EXPECT_EQ(timeless(read_file(path)), timeless(log));
}
#endif

TEST_F(Resume, AParetoSweepGivesTheSameFront) {
    const auto front_of_sweep = [&](size_t &calls) {
        Model model;
        model.on_trial = [&](const Point &) { ++calls; };
        const agp_options options = classic(120);
        const double bounds[] = {-2, 0, 1};
        agp_trials *front;
        agp_trials_new(&front);
        agp_result result;
        const agp_status status =
            agp_pareto(model.problem(), bounds, 3, &options, AGP_SCHEME_BATCH, 1, front, &result);
        EXPECT_EQ(status, AGP_OK) << agp_last_error();
        Points points;
        for (size_t i = 0; i < agp_trials_count(front); ++i) {
            agp_trial trial;
            agp_trials_get(front, i, &trial);
            points.insert({trial.x[0], trial.x[1]});
        }
        agp_trials_free(front);
        return points;
    };
    size_t all = 0, rest = 0;
    const Points front = front_of_sweep(all);
    const std::string part = read_file(path).substr(0, read_file(path).size() * 3 / 4);
    write_file(path, part);
    EXPECT_GT(front.size(), 1u);
    EXPECT_EQ(front_of_sweep(rest), front);
    EXPECT_EQ(rest, all - logged_points(part).size());
}

TEST_F(Resume, AskAndTellAsksAgainOnlyForWhatWasOutstanding) {
    const agp_options options = classic(30);
    Points told;
    for (const size_t until : {10, 30}) {
        agp_search *search;
        ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 0, &options, &search), AGP_OK);
        Point x;
        uint64_t ticket;
        while (agp_search_ask(search, x.data(), &ticket) == AGP_OK && told.size() < until) {
            const double value = x[0] * x[1];
            ASSERT_EQ(agp_search_tell(search, ticket, &value, 1), AGP_OK);
            told.insert(x);
            EXPECT_EQ(logged_points(read_file(path)), told);
        }
        agp_search_free(search);
    }
    EXPECT_EQ(told.size(), 30u);
    EXPECT_FALSE(has_repeats(told));
}

}  // namespace
