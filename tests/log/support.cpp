#include "support.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <numeric>
#include <random>
#include <sstream>

std::string read_file(const std::string &path) {
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

void write_file(const std::string &path, const std::string &text) {
    std::ofstream(path, std::ios::binary) << text;
}

std::string replaced(std::string text, const std::string &from, const std::string &to) {
    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
        text.replace(at, from.size(), to);
    }
    return text;
}

std::string timeless(const std::string &text) {
    std::string kept;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line); kept += line + "\n") {
        if (const size_t times = line.find(":s:"); times != std::string::npos) {
            const size_t date = line.find('T') - std::string("2000-01-01").size();
            line.erase(times).erase(date, line.find('[') - date);
        }
    }
    return kept;
}

Points logged_points(const std::string &text) {
    Points points;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        Point x;
        if (std::sscanf(line.c_str(), "%lf,%lf,", &x[0], &x[1]) == 2 && line.back() == ']') {
            points.insert(x);
        }
    }
    return points;
}

Points common(const Points &a, const Points &b) {
    return without(a, without(a, b));
}

Points without(const Points &a, const Points &b) {
    Points rest;
    std::set_difference(a.begin(), a.end(), b.begin(), b.end(), std::inserter(rest, rest.end()));
    return rest;
}

bool has_repeats(const Points &points) {
    return std::adjacent_find(points.begin(), points.end()) != points.end();
}

Columns::Columns(const std::string &path, double equality_tolerance) {
    EXPECT_EQ(agp_log_read(path.c_str(), equality_tolerance, &log_), AGP_OK) << agp_last_error();
}

agp_column Columns::operator[](const std::string &name) const {
    agp_column column;
    for (size_t i = 0; i < agp_log_count(log_); ++i) {
        if (agp_log_get(log_, i, &column) == AGP_OK && column.name == name) return column;
    }
    ADD_FAILURE() << "no column " << name;
    return {};
}

std::vector<double> Columns::numbers(const std::string &name) const {
    const agp_column column = (*this)[name];
    return {column.numbers, column.numbers + column.rows};
}

std::vector<std::string> Columns::texts(const std::string &name) const {
    std::vector<std::string> texts;
    for (const double k : numbers(name)) {
        texts.push_back(std::isnan(k) ? "" : (*this)[name].labels[static_cast<size_t>(k)]);
    }
    return texts;
}

double Columns::sum(const std::string &name) const {
    const std::vector<double> all = numbers(name);
    return std::accumulate(all.begin(), all.end(), 0.0);
}

Outcome solve(const agp_options &options, agp_scheme scheme, uint32_t threads,
              const std::function<void(size_t)> &on_trial) {
    Outcome outcome{};
    std::mutex mutex;
    Model model;
    model.on_trial = [&](const Point &x) {
        const std::lock_guard<std::mutex> lock(mutex);
        outcome.evaluated.insert(x);
        if (on_trial) {
            on_trial(outcome.evaluated.size());
        }
    };
    outcome.status =
        agp_solve_threads(model.problem(), &options, scheme, threads, outcome.x.data(), &outcome.result);
    outcome.error = outcome.status == AGP_OK ? "" : agp_last_error();
    return outcome;
}

void expect_same_answer(const Outcome &a, const Outcome &b) {
    EXPECT_EQ(a.status, AGP_OK) << a.error;
    EXPECT_EQ(b.status, AGP_OK) << b.error;
    EXPECT_EQ(a.x, b.x);
    EXPECT_EQ(a.result.value, b.result.value);
    EXPECT_EQ(a.result.trials, b.result.trials);
    EXPECT_EQ(a.result.iterations, b.result.iterations);
    EXPECT_EQ(a.result.stop, b.result.stop);
}

void expect_error(const Outcome &outcome, agp_status status, const std::string &words) {
    EXPECT_EQ(outcome.status, status) << outcome.error;
    EXPECT_NE(outcome.error.find(words), std::string::npos) << outcome.error << "\nlacks: " << words;
}

LogTest::LogTest() {
    std::random_device random;
    do {
        folder = (std::filesystem::temp_directory_path() / ("agp-log-" + std::to_string(random()))).string();
    } while (!std::filesystem::create_directory(folder));
    path = folder + "/trials.csv";
}

LogTest::~LogTest() {
    std::filesystem::remove_all(folder);
}
