// Scratch files, a reader of logs that shares nothing with the library's, and recorded searches.
#pragma once

#include <gtest/gtest.h>

#include <set>
#include <string>
#include <vector>

#include "model.hpp"

using Points = std::multiset<Point>;

std::string read_file(const std::string &path);
void write_file(const std::string &path, const std::string &text);
std::string replaced(std::string text, const std::string &from, const std::string &to);

// A log without what differs from run to run: its rows' times, and the checksums over them.
std::string timeless(const std::string &text);

// The points in the decimal columns of a log's whole rows.
Points logged_points(const std::string &text);
Points common(const Points &a, const Points &b);
Points without(const Points &a, const Points &b);
bool has_repeats(const Points &points);

// A log's columns, from the library's reader.
class Columns {
public:
    explicit Columns(const std::string &path, double equality_tolerance = 0);
    Columns(const Columns &) = delete;
    ~Columns() { agp_log_free(log_); }

    agp_column operator[](const std::string &name) const;
    std::vector<double> numbers(const std::string &name) const;
    // Each row's label, or "".
    std::vector<std::string> texts(const std::string &name) const;
    double sum(const std::string &name) const;

private:
    agp_log *log_ = nullptr;
};

struct Outcome {
    agp_status status;
    std::string error;
    Point x;
    agp_result result;
    Points evaluated;
};

// Solves the model. `on_trial` gets the number of each evaluation, from 1, before it is made.
Outcome solve(const agp_options &options, agp_scheme scheme = AGP_SCHEME_BATCH, uint32_t threads = 1,
              const std::function<void(size_t)> &on_trial = {});

void expect_same_answer(const Outcome &a, const Outcome &b);
void expect_error(const Outcome &outcome, agp_status status, const std::string &words);

// Gives each test a folder of its own, and the path of a log in it.
class LogTest : public testing::Test {
protected:
    LogTest();
    ~LogTest() override;

    agp_options classic(uint64_t trials) const { return logged_options(path, AGP_METHOD_CLASSIC, trials); }

    std::string folder, path;
};
