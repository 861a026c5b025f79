// What the kill test and the job that it kills agree on.
#pragma once

#include <iterator>

#include "model.hpp"

// A job makes one search for each method and scheme, in turn.
constexpr int search_count = std::size(methods) * std::size(schemes);
constexpr int job_workers = 3;
constexpr int job_trials = 120;

inline agp_method method_of(int search) { return methods[search / std::size(schemes)]; }
inline agp_scheme scheme_of(int search) { return schemes[search % std::size(schemes)]; }

inline std::string log_of(const std::string &folder, int search) {
    return folder + "/" + std::to_string(search) + ".csv";
}

inline std::string journal_of(const std::string &folder) { return folder + "/journal"; }

// The job's own account of what happened, apart from the log. Each is appended in one write.
struct Event {
    enum Kind { evaluated, observed, answered, failed, killed } kind;
    int search;
    Point x;
    double value;
    uint64_t trials;
};
