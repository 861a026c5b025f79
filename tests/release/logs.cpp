// `logs RELEASE FOLDER` checks that each of the release's logs opens whole, and can be continued and opened again.
// `logs --write RELEASE FOLDER` makes such a folder, once, with the release that is to be pinned.
#include <algorithm>
#include <cstring>
#include <fstream>
#include <string>

#include "problems.hpp"

using namespace release;

namespace {

using Rows = std::vector<std::vector<double>>;

constexpr size_t logged = 24, continued = 40;

struct Log {
    const char *name;
    agp_method method;
    Shape shape;
    const char *since = "1.0";
    agp_scheme scheme = AGP_SCHEME_BATCH;
    uint32_t batch = 0;
    bool maximize = false;
};

const Log logs[] = {
    {"auto", AGP_METHOD_AUTO, {2, 0, false, false, {}}},
    {"auto-constraints", AGP_METHOD_AUTO, {3, 2, false, true, {}}},
    {"auto-sweep", AGP_METHOD_AUTO, {2, 2, false, false, {-1, 0.5}}},
    {"classic", AGP_METHOD_CLASSIC, {1, 0, true, false, {}}},
    {"classic-constraints", AGP_METHOD_CLASSIC, {2, 2, false, false, {}}},
    {"classic-sweep", AGP_METHOD_CLASSIC, {2, 2, false, false, {-2, -0.5}}},
    {"nested", AGP_METHOD_NESTED, {2, 1, true, false, {}}},
    {"auto-async", AGP_METHOD_AUTO, {2, 1, true, false, {}}, "1.1", AGP_SCHEME_ASYNC},
    {"auto-kinds", AGP_METHOD_AUTO, {3, 1, false, false, {}, 3}, "1.1"},
    {"auto-maximum", AGP_METHOD_AUTO, {2, 1, false, false, {}}, "1.1", AGP_SCHEME_BATCH, 4, true},
    {"auto-evaluator", AGP_METHOD_AUTO, {2, 0, true, false, {}, 0, true, 1}, "1.1"},
    {"auto-fit", AGP_METHOD_AUTO, {3, 0, false, false, {}, 3, true, 1, 5}, "1.1"},
    {"classic-rounds", AGP_METHOD_CLASSIC, {1, 0, false, false, {}}, "1.1", AGP_SCHEME_BATCH, 3},
};

// The history of a search with this log, and the number of calls that it made.
std::pair<Rows, size_t> run(const Log &log, const std::string &path, size_t trials) {
    List history, front;
    agp_options options;
    agp_options_init(&options);
    options.method = log.method, options.max_trials = trials, options.run_to_limit = true;
    options.log_path = path.c_str(), options.resume = true, options.history = history.list;
    options.batch = log.batch, options.maximize = log.maximize;
    size_t calls = 0;
    agp_result result;
    must(solve(log.shape, options, log.scheme, 1, &calls, front.list, result));
    return {history.rows(), calls};
}

// The rows as text, in an order of their own: another release may take them in another order.
std::vector<std::string> sorted(const Rows &rows) {
    std::vector<std::string> lines;
    for (const auto &row : rows) {
        lines.emplace_back();
        for (double number : row) {
            char text[32];
            std::snprintf(text, sizeof text, "%.17g ", number);
            lines.back() += std::isnan(number) ? "nan " : text;
        }
    }
    std::sort(lines.begin(), lines.end());
    return lines;
}

// The decimal cells of a log, read without the library.
Rows decimals(const std::string &path) {
    std::ifstream file(path);
    std::string line;
    std::getline(file, line);
    Rows rows;
    while (std::getline(file, line)) {
        rows.emplace_back();
        for (size_t at = 0; line[at] != '['; at = line.find(',', at) + 1) {
            if (line[at] != ',') rows.back().push_back(std::strtod(&line[at], nullptr));
        }
    }
    return rows;
}

bool check(const Log &log, const char *release, const std::string &original) {
    const std::string copy = std::string(log.name) + "-" + release + ".csv";
    std::ofstream(copy, std::ios::binary) << std::ifstream(original, std::ios::binary).rdbuf();
    Rows written = decimals(original);
    // A history has the residuals' sum of squares, which the log has before them.
    for (auto &row : written) row.resize(row.size() - log.shape.residuals);
    const auto expected = sorted(written);
    const auto [opened, calls_to_open] = run(log, copy, logged);
    const auto longer = sorted(run(log, copy, continued).first);
    const auto [reopened, calls_to_reopen] = run(log, copy, continued);

    const char *fault = nullptr;
    if (expected.size() != logged || sorted(opened) != expected || calls_to_open > 0) {
        fault = "it did not open whole";
    } else if (longer.size() != continued ||
               !std::includes(longer.begin(), longer.end(), expected.begin(), expected.end())) {
        fault = "it was not continued";
    } else if (sorted(reopened) != longer || calls_to_reopen > 0) {
        fault = "once continued, it did not open whole";
    }
    if (fault) std::fprintf(stderr, "%s: %s\n", original.c_str(), fault);
    return !fault;
}

}  // namespace

int main(int argc, char **argv) {
    const bool write = argc == 4 && std::strcmp(argv[1], "--write") == 0;
    if (argc != 3 && !write) return 2;
    const char *release = argv[argc - 2];
    bool whole = true;
    for (const Log &log : logs) {
        if (std::strcmp(log.since, release) > 0) continue;
        const std::string path = std::string(argv[argc - 1]) + "/" + log.name + ".csv";
        if (write) {
            run(log, path, logged);
        } else {
            whole &= check(log, release, path);
        }
    }
    return !whole;
}
