// What the functions of global_search.h share.
#pragma once

#include <agp/compat/global_search.h>

#include "arguments.hpp"

namespace agp::compat::detail {
AGP_DETAIL_BEGIN_RELEASE

struct GlobalSearch {
    double (*f)(double);
    double a, b;
    int kmax;
    double precision;

    // kmax trials for each of the segments.
    template <class Workers>
    void by_trials(Workers workers, std::uint64_t segments, double &xmin, double &ymin) const {
        Options options = checked();
        options.max_trials = segments * static_cast<std::uint64_t>(kmax);
        run(options, workers, xmin, ymin);
    }

    // kmax - 2 rounds after the two ends.
    template <class Workers>
    void by_rounds(Workers workers, std::uint64_t batch, double &xmin, double &ymin) const {
        Options options = checked();
        const std::uint64_t rounds_for_ends = batch == 1 ? 2 : 1;
        options.max_iterations = rounds_for_ends + static_cast<std::uint64_t>(kmax > 2 ? kmax - 2 : 0);
        run(options, workers, xmin, ymin);
    }

private:
    // These throw before any MPI call, because callers test bad bounds on one rank alone.
    Options checked() const {
        if (a > b) throw "Incorrect bounds: a must be less than b";
        at_least(1, "kmax", kmax);
        return classic(2, precision);
    }

    template <class Workers>
    void run(const Options &options, Workers workers, double &xmin, double &ymin) const {
        const Result result = solve(on_line(f, a, b), options, workers);
        xmin = result.x[0];
        ymin = result.value;
    }
};

AGP_DETAIL_END_RELEASE
} // namespace agp::compat::detail
