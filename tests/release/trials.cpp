// `trials RELEASE` prints a line for each classic and nested search that was new in the release: its trial counts,
// its stops, and a hash of every trial. RELEASE/trials.txt is the output with that release's library.
#include <algorithm>
#include <cinttypes>
#include <cstring>
#include <functional>
#include <string>

#include "problems.hpp"

using namespace release;

namespace {

struct Setting {
    const char *name;
    std::function<void(Shape &, agp_options &)> apply;
};

struct Scheme {
    const char *name;
    agp_scheme scheme;
    uint32_t batch, threads;
};

const Scheme schemes[] = {{"sequential", AGP_SCHEME_BATCH, 0, 1},
                          {"batch", AGP_SCHEME_BATCH, 3, 2},
                          {"segments", AGP_SCHEME_SEGMENTS, 3, 2},
                          {"characteristics", AGP_SCHEME_CHARACTERISTICS, 0, 2}};

const double starts[] = {0.5, 1.25, -1, 0.75, 2.1, -1.7}, reliabilities[] = {2.5, 3, 4.5}, reserves[] = {0.05, 0.01};

const Setting settings[] = {
    {"one-variable", [](Shape &s, agp_options &) { s.variables = 1; }},
    {"one-variable-constrained", [](Shape &s, agp_options &) { s.variables = 1, s.constraints = 2; }},
    {"plain", [](Shape &, agp_options &) {}},
    {"constrained", [](Shape &s, agp_options &) { s.constraints = 2; }},
    {"five-variables", [](Shape &s, agp_options &) { s.variables = 5; }},
    {"holes", [](Shape &s, agp_options &) { s.holes = true, s.constraints = 1; }},
    {"fixed", [](Shape &s, agp_options &) { s.variables = 3, s.second_fixed = true; }},
    {"reserves", [](Shape &s, agp_options &o) { s.constraints = 2, o.r_by_index = reliabilities, o.reserves = reserves; }},
    {"mix", [](Shape &s, agp_options &o) { s.constraints = 1, o.local_mix = 0.4, o.local_mix_start = 10; }},
    {"refined", [](Shape &s, agp_options &o) { s.constraints = 1, o.refine = true, o.eps_rel = 0.1; }},
    {"starts", [](Shape &s, agp_options &o) { s.constraints = 1, o.starts = starts, o.start_count = 3; }},
    {"sweep", [](Shape &s, agp_options &o) { s.constraints = 2, s.sweep = {-1, 0.5, -2}, o.eps_rel = 0.05; }},
    {"to-limit", [](Shape &, agp_options &o) { o.run_to_limit = true, o.eps = 0.5, o.r = 2.2, o.max_level_trials = 12; }},
};

const Setting settings_of_1_1[] = {
    {"blended", [](Shape &s, agp_options &o) { s.constraints = o.tuning % 3, o.tuning = AGP_TUNING_BLENDED; }},
    {"curves", [](Shape &s, agp_options &o) { s.variables = 3, s.constraints = 1, o.curves = 4; }},
    {"blocks", [](Shape &s, agp_options &o) { s.variables = 4, o.block_size = 2, o.max_level_trials = 30; }},
    {"maximum", [](Shape &s, agp_options &o) { s.constraints = 1, o.maximize = true, o.patience = 80; }},
    {"logarithmic", [](Shape &s, agp_options &) { s.variables = 3, s.named = 1; }},
    {"evaluator", [](Shape &s, agp_options &) { s.has_evaluator = s.holes = true; }},
};

constexpr uint64_t empty_hash = 0xcbf29ce484222325;

// FNV-1a over the bits of the numbers, with all NaNs alike.
void mix(uint64_t &hash, const std::vector<double> &row) {
    for (double number : row) {
        uint64_t bits = 1;
        if (!std::isnan(number)) std::memcpy(&bits, &number, sizeof bits);
        for (int shift = 0; shift < 64; shift += 8) hash = (hash ^ ((bits >> shift) & 0xff)) * 0x100000001b3;
    }
}

void mix(uint64_t &hash, const List &list) {
    for (const auto &row : list.rows()) mix(hash, row);
}

std::vector<uint64_t> sorted_bits(const List &list) {
    std::vector<uint64_t> hashes;
    for (const auto &row : list.rows()) mix(hashes.emplace_back(empty_hash), row);
    std::sort(hashes.begin(), hashes.end());
    return hashes;
}

// Threads record their trials as they finish, so all but that order must be as on one thread.
void check_on_threads(const Shape &shape, agp_options options, const Scheme &scheme, const List &alone,
                      const List &front_alone, const agp_result &result_alone) {
    List history, front;
    options.history = history.list;
    agp_result result;
    must(solve(shape, options, scheme.scheme, scheme.threads, nullptr, front.list, result));
    if (sorted_bits(history) != sorted_bits(alone) || front.rows() != front_alone.rows() ||
        result.trials != result_alone.trials || result.stop != result_alone.stop) {
        std::printf("another search on %" PRIu32 " threads: ", scheme.threads);
    }
}

// One line covers the four tunings.
void print(const char *method, const agp_options &base, const Setting &setting, const Scheme &scheme) {
    uint64_t hash = empty_hash;
    std::string counts;
    for (agp_tuning tuning : {AGP_TUNING_NONE, AGP_TUNING_MAXIMUM, AGP_TUNING_ADDITIVE, AGP_TUNING_ADAPTIVE}) {
        List history, front;
        Shape shape;
        agp_options options = base;
        options.tuning = tuning, options.batch = scheme.batch, options.max_trials = 600, options.history = history.list;
        setting.apply(shape, options);
        agp_result result;
        must(solve(shape, options, scheme.scheme, 1, nullptr, front.list, result));
        if (scheme.threads > 1) check_on_threads(shape, options, scheme, history, front, result);
        mix(hash, history);
        mix(hash, front);
        counts += " " + std::to_string(result.trials) + ":" + std::to_string(result.stop);
    }
    std::printf("%s %s %s%s %016" PRIx64 "\n", method, setting.name, scheme.name, counts.c_str(), hash);
}

}  // namespace

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    const struct {
        const char *name;
        agp_method method;
        agp_curve curve;
    } methods[] = {{"centres", AGP_METHOD_CLASSIC, AGP_CURVE_CENTRES},
                   {"linear", AGP_METHOD_CLASSIC, AGP_CURVE_LINEAR},
                   {"noninjective", AGP_METHOD_CLASSIC, AGP_CURVE_NONINJECTIVE},
                   {"nested", AGP_METHOD_NESTED, AGP_CURVE_CENTRES}};
    for (const auto &method : methods) {
        agp_options options;
        agp_options_init(&options);
        options.method = method.method, options.curve = method.curve;
        if (std::strcmp(argv[1], "1.0") == 0) {
            for (const Setting &setting : settings) {
                for (const Scheme &scheme : schemes) print(method.name, options, setting, scheme);
            }
        } else {
            for (const Setting &setting : settings_of_1_1) print(method.name, options, setting, schemes[1]);
        }
    }
}
