// Time and memory per trial on nearly free objectives, from a thousand trials up.
#include "common.hpp"
#include "parts.hpp"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ctime>
#include <functional>
#include <string>

namespace {

// A run is given up after this long, and not begun if it would take longer at the last one's pace.
constexpr unsigned agp_patience_seconds = 50, peer_patience_seconds = 12;
constexpr uint64_t headline_trials = 100000;

using Search = std::function<uint64_t(size_t n, agp_function f, uint64_t trials)>;

struct Contender {
    const char *name;
    Search search;
    unsigned patience_seconds = agp_patience_seconds;
};

struct Cost {
    double nanoseconds = INFINITY, bytes = 0;
};

Search agp(agp_method method, agp_tuning tuning = AGP_TUNING_NONE, double local_mix = 0) {
    return [=](size_t n, agp_function f, uint64_t trials) {
        agp_options options = exactly(method, trials);
        options.tuning = tuning;
        options.local_mix = local_mix;
        Cube cube(n, f);
        cube.solve(options);
        return cube.result.trials;
    };
}

// Under a limit on processor time, the process's clock moves only in ticks. The thread's stays exact.
double cpu_seconds() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

double peak_bytes() {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

// One run in a process of its own, so that every contender gets fresh memory and pays for it.
// The time is infinite if the run ended early or took too long.
Cost run_apart(const Contender &contender, size_t n, agp_function f, uint64_t trials) {
    int channel[2];
    Cost cost;
    if (pipe(channel) != 0) {
        return cost;
    }
    if (fork() == 0) {
        const rlimit patience{contender.patience_seconds, contender.patience_seconds};
        setrlimit(RLIMIT_CPU, &patience);
        contender.search(n, f, 20); // loads the code
        const double before = peak_bytes(), start = cpu_seconds();
        const uint64_t made = contender.search(n, f, trials);
        const double time = cpu_seconds() - start;
        if (made >= trials) {
            cost = {1e9 * time / static_cast<double>(made), (peak_bytes() - before) / static_cast<double>(made)};
        }
        _exit(write(channel[1], &cost, sizeof cost) < 0);
    }
    close(channel[1]);
    const bool answered = read(channel[0], &cost, sizeof cost) == sizeof cost;
    close(channel[0]);
    wait(nullptr);
    return answered ? cost : Cost{};
}

// The quickest of up to seven runs, or of as many as a second allows.
Cost measure(const Contender &contender, size_t n, agp_function f, uint64_t trials) {
    Cost least;
    const double start = now();
    for (int lap = 0; lap < 7 && now() - start < 1; lap++) {
        const Cost cost = run_apart(contender, n, f, trials);
        least = cost.nanoseconds < least.nanoseconds ? cost : least;
    }
    return least;
}

// Prints a row, and returns its time at the headline size. `ags` is NLopt AGS's, or NaN for AGS itself.
double row(const Contender &contender, size_t n, agp_function f, uint64_t most_trials, double ags) {
    std::printf("| %zu | %s |", n, contender.name);
    Cost last;
    double headline = NAN, growth = NAN;
    bool in_time = true;
    for (uint64_t trials = 1000; trials <= most_trials; trials *= 10) {
        const Cost cost = in_time ? measure(contender, n, f, trials) : Cost{};
        in_time = 1e-8 * cost.nanoseconds * static_cast<double>(trials) < contender.patience_seconds;
        if (std::isinf(cost.nanoseconds)) {
            std::printf(" |");
            continue;
        }
        std::printf(" %.0f |", cost.nanoseconds);
        growth = trials > 1000 ? std::fmax(growth, 10 * cost.nanoseconds / last.nanoseconds) : growth;
        headline = trials == headline_trials ? cost.nanoseconds : headline;
        last = {cost.nanoseconds, trials >= headline_trials ? cost.bytes : NAN};
    }
    const auto cell = [](const char *format, double value) {
        std::isnan(value) ? std::printf(" |") : std::printf(format, value);
    };
    cell(" %.3f |", headline / ags);
    cell(" %.1f |", growth);
    cell(" %.0f |", std::isinf(last.nanoseconds) ? NAN : last.bytes);
    std::printf("\n");
    return headline;
}

} // namespace

void per_trial(const char *name, agp_function f, uint64_t most_trials) {
    const Contender ags{"NLopt AGS", nlopt_ags, peer_patience_seconds};
    const Contender others[] = {
        {"classic", agp(AGP_METHOD_CLASSIC)},
        {"default", agp(AGP_METHOD_AUTO)},
        {"nested", agp(AGP_METHOD_NESTED)},
        {"maximum tuning", agp(AGP_METHOD_CLASSIC, AGP_TUNING_MAXIMUM)},
        {"additive tuning", agp(AGP_METHOD_CLASSIC, AGP_TUNING_ADDITIVE)},
        {"adaptive tuning", agp(AGP_METHOD_CLASSIC, AGP_TUNING_ADAPTIVE)},
        {"local mix 0.2", agp(AGP_METHOD_CLASSIC, AGP_TUNING_NONE, 0.2)},
    };
    const Contender direct{"NLopt DIRECT-L", nlopt_direct_l, peer_patience_seconds};
    const Contender dlib{"dlib", dlib_search, peer_patience_seconds};
    std::string heading = std::string("\n| N | ns per trial, ") + name + " |", rule = "| --- | --- |";
    for (uint64_t trials = 1000, power = 3; trials <= most_trials; trials *= 10, power++) {
        heading += " 1e" + std::to_string(power) + " |";
        rule += " --: |";
    }
    std::printf("%s against AGS | growth | bytes |\n%s --: | --: | --: |\n", heading.c_str(), rule.c_str());
    for (const size_t n : {1, 2, 5, 10}) {
        const double reference = row(ags, n, f, most_trials, NAN);
        for (const Contender &contender : others) {
            row(contender, n, f, most_trials, reference);
        }
        row(direct, n, f, most_trials, reference);
        if (n <= 2) {
            row(dlib, n, f, most_trials, reference);
        }
    }
}
