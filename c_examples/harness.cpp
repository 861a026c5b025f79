// The classic method under every parallel scheme: tables of the x found, the trials and the time on Hansen's
// twenty functions, then a parabola at rising accuracy. Exits with 1 on a wrong answer.
// Built twice: `harness` uses threads; `harness_mpi` adds the ranks that it is started on.
#ifdef HARNESS_MPI
#include <agp_mpi.h>
#endif
#include <agp.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "problems/hansen.h"

namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

const char usage[] = "usage: harness [--eps E] [--threads N] [--cost SECONDS] [--only hansen|parabola]\n"
                     "  --eps      accuracy in x (default 0.01)\n"
                     "  --threads  threads of the thread schemes, 1 to 1024 (default 4)\n"
                     "  --cost     busy time added to each evaluation of a Hansen function (default 0)\n"
                     "  --only     one experiment of the two\n";

struct Settings {
    double eps = 0.01;
    uint32_t threads = 4;
    double cost = 0;
    std::string only = "";
};

enum class Workers { none, threads, ranks };

struct Column {
    const char *name;
    Workers workers;
    agp_scheme scheme;
};

const std::vector<Column> columns = {
    {"sequential", Workers::none, AGP_SCHEME_BATCH},
    {"thr segments", Workers::threads, AGP_SCHEME_SEGMENTS},
    {"thr charact.", Workers::threads, AGP_SCHEME_CHARACTERISTICS},
    {"thr batch", Workers::threads, AGP_SCHEME_BATCH},
#ifdef HARNESS_MPI
    {"MPI segments", Workers::ranks, AGP_SCHEME_SEGMENTS},
    {"MPI charact.", Workers::ranks, AGP_SCHEME_CHARACTERISTICS},
    {"MPI batch", Workers::ranks, AGP_SCHEME_BATCH},
#endif
};

struct Run {
    agp_result result{};
    double seconds = 0;
};
using Row = std::vector<Run>; // a run for each column; the first is the sequential one

int rank = 0, ranks = 1;
bool all_right = true;

// agp_minimize takes a bare function, so what `costly` wraps is kept here.
double (*wrapped)(double);
Seconds cost;

double costly(double x) {
    if (cost > Seconds::zero()) {
        for (const auto start = Clock::now(); Clock::now() - start < cost;) {}
    }
    return wrapped(x);
}

void complain(const std::string &problem, const Column &column, const char *fault) {
    std::fprintf(stderr, "WRONG: %s, %s, rank %d: %s\n", problem.c_str(), column.name, rank, fault);
    all_right = false;
}

// Sleeps until every rank is here. MPI_Barrier would spin, on the cores that rank 0 is timing threads on.
void meet() {
#ifdef HARNESS_MPI
    MPI_Request request;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int met = 0; MPI_Test(&request, &met, MPI_STATUS_IGNORE) == MPI_SUCCESS && !met;) {
        std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
#endif
}

agp_status minimize(const Column &column, const hansen_problem &p, const Settings &settings,
                    agp_result *best) {
    agp_options options;
    agp_options_init(&options);
    options.method = AGP_METHOD_CLASSIC;
    options.r = 2;
    options.eps = settings.eps;
    wrapped = p.f;
    cost = Seconds(settings.cost);
#ifdef HARNESS_MPI
    if (column.workers == Workers::ranks) {
        return agp_minimize_mpi(costly, p.a, p.b, &options, column.scheme, MPI_COMM_WORLD, best);
    }
#endif
    if (column.workers == Workers::threads) {
        return agp_minimize_threads(costly, p.a, p.b, &options, column.scheme, settings.threads, best);
    }
    return agp_minimize(costly, p.a, p.b, &options, best);
}

// Solves a problem in every column, and checks each answer on each rank that has it.
Row solve(const std::string &name, const hansen_problem &problem, const Settings &settings) {
    // The minimisers are known to six decimals.
    const double tolerance = settings.eps + 1e-6;
    Row row;
    for (const Column &column : columns) {
        Run &run = row.emplace_back();
        if (column.workers == Workers::ranks) {
            meet();
        } else if (rank != 0) {
            continue;
        }
        const auto start = Clock::now();
        const agp_status status = minimize(column, problem, settings, &run.result);
        run.seconds = Seconds(Clock::now() - start).count();

        const agp_result &best = run.result, &sequential = row[0].result;
        if (status != AGP_OK) {
            complain(name, column, agp_last_error());
        } else if (!(hansen_error(&problem, best.x) <= tolerance)) {
            complain(name, column, "x is not within eps of a global minimiser");
        } else if (rank == 0 && column.scheme == AGP_SCHEME_CHARACTERISTICS &&
                   (best.x != sequential.x || best.trials != sequential.trials)) {
            complain(name, column, "differs from the sequential search");
        }
    }
    return row;
}

struct Experiment {
    std::vector<std::string> labels;
    std::vector<Row> rows;

    template <class Cell>
    void print(const char *title, int decimals, bool with_total, Cell cell) const {
        std::printf("\n%s\n%6s", title, "");
        for (const Column &column : columns) std::printf("%14s", column.name);
        std::vector<double> totals(columns.size());
        for (size_t i = 0; i < rows.size(); i++) {
            std::printf("\n%6s", labels[i].c_str());
            for (size_t j = 0; j < columns.size(); j++) {
                std::printf("%14.*f", decimals, cell(rows[i][j]));
                totals[j] += cell(rows[i][j]);
            }
        }
        if (with_total) {
            std::printf("\n%6s", "total");
            for (double total : totals) std::printf("%14.*f", decimals, total);
        }
        std::printf("\n");
    }
};

double trials(const Run &run) { return static_cast<double>(run.result.trials); }

void hansen_experiment(const Settings &settings) {
    Experiment experiment;
    for (int i = 0; i < HANSEN_COUNT; i++) {
        const std::string &label = experiment.labels.emplace_back(std::to_string(i + 1));
        experiment.rows.push_back(solve("function " + label, hansen_problems[i], settings));
    }
    if (rank != 0) return;
    std::printf("Hansen's functions: r 2, eps %g, cost %g s, threads %u", settings.eps, settings.cost,
                settings.threads);
    if (columns.back().workers == Workers::ranks) std::printf(", ranks %d", ranks);
    std::printf("\n");
    experiment.print("x found", 5, false, [](const Run &run) { return run.result.x; });
    experiment.print("trials", 0, true, trials);
    experiment.print("seconds", 6, true, [](const Run &run) { return run.seconds; });
}

void parabola_experiment(uint32_t threads) {
    const hansen_problem parabola = {[](double x) { return (x - 1) * (x - 1) + 1; }, 0, 2, 1, {1}, 1, 0};
    Experiment experiment;
    for (const std::string eps : {"1e-2", "1e-4", "1e-6", "1e-8"}) {
        experiment.labels.push_back(eps);
        experiment.rows.push_back(solve("parabola, eps " + eps, parabola, {std::stod(eps), threads, 0}));
    }
    if (rank != 0) return;
    std::printf("\n(x - 1)^2 + 1 on [0, 2], by eps\n");
    experiment.print("least value", 9, false, [](const Run &run) { return run.result.value; });
    experiment.print("trials", 0, false, trials);
}

std::optional<Settings> parse(int argc, char **argv) {
    Settings settings;
    for (int i = 1; i < argc; i += 2) {
        const std::string flag = argv[i];
        const char *text = i + 1 < argc ? argv[i + 1] : "";
        char *end;
        const double value = std::strtod(text, &end);
        const bool number = end != text && *end == '\0' && std::isfinite(value);
        if (number && flag == "--eps" && value > 0) {
            settings.eps = value;
        } else if (number && flag == "--cost" && value >= 0) {
            settings.cost = value;
        } else if (number && flag == "--threads" && value == std::clamp(std::floor(value), 1.0, 1024.0)) {
            settings.threads = static_cast<uint32_t>(value);
        } else if (flag == "--only" && (text == std::string("hansen") || text == std::string("parabola"))) {
            settings.only = text;
        } else {
            if (rank == 0) std::fprintf(stderr, "harness: cannot use '%s %s'\n%s", argv[i], text, usage);
            return std::nullopt;
        }
    }
    return settings;
}

int run_experiments(int argc, char **argv) {
    if (argc == 2 && argv[1] == std::string("--help")) {
        if (rank == 0) std::fputs(usage, stdout);
        return 0;
    }
    const std::optional<Settings> settings = parse(argc, argv);
    if (!settings) return 2;
    if (settings->only != "parabola") hansen_experiment(*settings);
    if (settings->only != "hansen") parabola_experiment(settings->threads);
    if (rank == 0) std::puts(all_right ? "\nEvery answer is right." : "\nSome answers are WRONG.");
    return all_right ? 0 : 1;
}

} // namespace

int main(int argc, char **argv) {
#ifdef HARNESS_MPI
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
#endif
    const int status = run_experiments(argc, argv);
#ifdef HARNESS_MPI
    MPI_Finalize();
#endif
    return status;
}
