// The clock, the objectives and the calls that the parts of the speed benchmark share.
#pragma once

#include <agp.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

inline double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

template <class Body> double seconds(Body body) {
    const double start = now();
    body();
    return now() - start;
}

// Runs two rivals in turn, so that both meet the same disturbances. Returns the lap of median ratio.
template <class First, class Second> std::pair<double, double> race(int laps, First first, Second second) {
    std::vector<std::pair<double, double>> times;
    for (int lap = 0; lap < laps; lap++) {
        times.push_back({seconds(first), seconds(second)});
    }
    std::sort(times.begin(), times.end(), [](auto a, auto b) { return a.first / a.second < b.first / b.second; });
    return times[times.size() / 2];
}

inline void check(agp_status status) {
    if (status != AGP_OK) {
        std::fprintf(stderr, "%s\n", agp_last_error());
        std::exit(1);
    }
}

// The signed distance to the nearest integer, for a positive argument.
inline double wrap(double t) { return t - static_cast<double>(static_cast<long long>(t + 0.5)); }

// A bowl with ripples on the unit cube: differentiable, multimodal, and a few nanoseconds per variable.
inline double smooth(const double *x, size_t n, void * = nullptr) {
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        const double d = x[i] - 0.37, t = wrap(4.3 * x[i] + 0.2), bump = 1 - 4 * t * t;
        sum += d * d + 0.1 * bump * bump;
    }
    return sum;
}

// The same with ever steeper zigzags at ever finer scales, so that the estimate keeps rising.
inline double rough(const double *x, size_t n, void * = nullptr) {
    double t = 1, height = 0.1, sum = smooth(x, n);
    for (size_t i = 0; i < n; i++) {
        t += x[i];
    }
    for (int octave = 0; octave < 8; octave++) {
        t *= 17.3;
        height *= 0.6;
        sum += height * std::fabs(wrap(t));
    }
    return sum;
}

// Options that make exactly this many trials.
inline agp_options exactly(agp_method method, uint64_t trials) {
    agp_options options;
    agp_options_init(&options);
    options.method = method;
    options.max_trials = trials;
    options.run_to_limit = true;
    return options;
}

// A function on the unit cube.
class Cube {
  public:
    Cube(size_t n, agp_function f, void *data = nullptr) : x(n) {
        check(agp_problem_new(n, std::vector<double>(n, 0).data(), std::vector<double>(n, 1).data(), &problem));
        check(agp_problem_set_objective(problem, f, data));
    }
    Cube(const Cube &) = delete;
    ~Cube() { agp_problem_free(problem); }

    void solve(const agp_options &options, agp_scheme scheme = AGP_SCHEME_BATCH, uint32_t threads = 1) {
        check(agp_solve_threads(problem, &options, scheme, threads, x.data(), &result));
    }

    agp_problem *problem = nullptr;
    std::vector<double> x;
    agp_result result{};
};

struct Named {
    const char *name;
    int32_t code;
};

constexpr Named main_methods[] = {{"classic", AGP_METHOD_CLASSIC}, {"default", AGP_METHOD_AUTO}};
