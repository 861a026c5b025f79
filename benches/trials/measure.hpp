// What the two measuring programs share. Each runs one method on a range of one family's instances and prints
// a CSV row for each; trials.py decides what to run and does the arithmetic.
#ifndef AGP_BENCH_MEASURE_HPP
#define AGP_BENCH_MEASURE_HPP

#include "problems/problem.hpp"

#include <cmath>
#include <map>
#include <stdexcept>

// The command line, as name=value words.
class Settings {
  public:
    Settings(int argc, char **argv);
    bool has(const std::string &name) const { return values_.count(name) > 0; }
    const std::string &text(const std::string &name) const;
    double number(const std::string &name, double otherwise) const;

    template <class T> T choice(const std::string &name, const std::map<std::string, T> &choices) const {
        const auto found = choices.find(text(name));
        if (found == choices.end()) {
            throw std::invalid_argument("unknown " + name + ": " + text(name));
        }
        return found->second;
    }

  private:
    std::map<std::string, std::string> values_;
};

struct Task {
    problems::Problem problem;
    std::uint64_t budget;
    std::function<bool(const double *x)> goal; // a hit, or a feasible value at or below the `target` setting
};

struct Outcome {
    std::uint64_t trials = 0, rounds = 0;
    bool reached = false;
    double excess = NAN; // of the answer's value over the minimum, for a search that stopped by itself
};

// Defined by each program.
Outcome search(const Task &task, const Settings &settings);

#endif
