// The classic method beside a version that rescans every interval at every trial, as the originals do.
#include "common.hpp"
#include "parts.hpp"
#include "problems/hansen.h"

#include <cinttypes>

namespace {

constexpr double r = 2, eps = 1e-5;

// Returns the number of trials.
uint64_t rescan(const hansen_problem &problem) {
    struct Trial {
        double x, z;
    };
    std::vector<Trial> trials{{problem.a, problem.f(problem.a)}, {problem.b, problem.f(problem.b)}};
    for (double length = INFINITY; length > eps;) {
        double slope = 0, highest = -INFINITY;
        for (size_t i = 1; i < trials.size(); i++) {
            slope = std::max(slope, std::fabs(trials[i].z - trials[i - 1].z) / (trials[i].x - trials[i - 1].x));
        }
        const double m = slope > 0 ? r * slope : 1;
        size_t chosen = 1;
        for (size_t i = 1; i < trials.size(); i++) {
            const double dx = trials[i].x - trials[i - 1].x, dz = trials[i].z - trials[i - 1].z;
            const double characteristic = m * dx + dz * dz / (m * dx) - 2 * (trials[i].z + trials[i - 1].z);
            if (characteristic > highest) {
                highest = characteristic;
                chosen = i;
            }
        }
        const Trial left = trials[chosen - 1], right = trials[chosen];
        const double x = 0.5 * (left.x + right.x) - (right.z - left.z) / (2 * m);
        trials.insert(trials.begin() + static_cast<std::ptrdiff_t>(chosen), {x, problem.f(x)});
        length = right.x - left.x;
    }
    return trials.size();
}

uint64_t classic(const hansen_problem &problem) {
    agp_options options;
    agp_options_init(&options);
    options.method = AGP_METHOD_CLASSIC;
    options.r = r;
    options.eps = eps;
    agp_result result;
    check(agp_minimize(problem.f, problem.a, problem.b, &options, &result));
    return result.trials;
}

} // namespace

void rescanning() {
    uint64_t trials[2];
    const auto whole_set = [](uint64_t (*search)(const hansen_problem &), uint64_t &total) {
        return [search, &total] {
            total = 0;
            for (const hansen_problem &problem : hansen_problems) {
                total += search(problem);
            }
        };
    };
    const auto times = race(15, whole_set(rescan, trials[0]), whole_set(classic, trials[1]));
    std::printf("\n| Hansen's 20 functions, eps 1e-5 | trials | ms | times as fast |\n"
                "| --- | --: | --: | --: |\n"
                "| rescanning | %" PRIu64 " | %.1f | 1 |\n"
                "| classic | %" PRIu64 " | %.1f | %.0f |\n",
                trials[0], 1e3 * times.first, trials[1], 1e3 * times.second, times.first / times.second);
}
