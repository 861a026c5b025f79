/* program VERSION: a user of release 1.0's agp.h, which expects to find that version of the library. */
#include <agp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
static void check(bool holds, const char *text, int line) {
    if (holds) return;
    fprintf(stderr, "line %d: %s fails. The last error is \"%s\".\n", line, text, agp_last_error());
    exit(1);
}

/* A library that took a struct to be larger than in 1.0 would read nonsense from the bytes after it, or
 * change them. */
enum { FENCE = 512, FILL = 0xa5 };
static struct {
    agp_options options;
    unsigned char after_options[FENCE];
    agp_result best;
    unsigned char after_best[FENCE];
    agp_trial trial;
    unsigned char after_trial[FENCE];
} fenced;
static agp_options *const options = &fenced.options;
static agp_result *const best = &fenced.best;

static double waves(double x) { return sin(x) + sin(10 * x / 3); }
static double wells(double x) { return (x * x - 1) * (x * x - 1) + 0.3 * x; }

static double plane(const double *x, size_t n, void *data) {
    (void)data;
    return x[0] + x[n - 1];
}

static double disc(const double *x, size_t n, void *radius_squared) {
    return x[0] * x[0] + x[n - 1] * x[n - 1] - *(double *)radius_squared;
}

static int32_t count_trial(const agp_trial *trial, void *count) {
    CHECK(trial->n == 2 && trial->value == trial->values[trial->count - 1]);
    ++*(uint64_t *)count;
    return 0;
}

static void one_variable(void) {
    CHECK(agp_minimize(waves, 2.7, 7.5, NULL, best) == AGP_OK);
    CHECK(fabs(best->x - 5.145735) < 1e-3 && best->stop == AGP_STOP_ACCURACY);
    agp_options_init(options);
    CHECK(agp_minimize_threads(waves, 2.7, 7.5, options, AGP_SCHEME_ASYNC, 2, best) == AGP_OK);
    CHECK(fabs(best->value + 1.899599) < 1e-4);
    CHECK(agp_minimize(waves, 1, 0, options, best) == AGP_ERROR_ARGUMENT && *agp_last_error());
}

/* The classic method's trials are the same in every release. These figures are from a build of 1.0. */
static void classic(void) {
    agp_options_init(options);
    options->method = AGP_METHOD_CLASSIC;
    options->r = 2.5;
    options->eps = 1e-4;
    CHECK(agp_minimize(wells, -2, 3, options, best) == AGP_OK);
    CHECK(best->trials == 1444 && best->x == -0x1.091c6b37c4834p+0);
}

static void constrained(void) {
    const double lower[] = {-2, -2}, upper[] = {2, 2};
    double radius_squared = 2, x[2];
    uint64_t observed = 0, evaluations[2];
    agp_problem *problem;
    CHECK(agp_problem_new(2, lower, upper, &problem) == AGP_OK);
    CHECK(agp_problem_add_constraint(problem, disc, &radius_squared) == AGP_OK);
    CHECK(agp_problem_set_objective(problem, plane, NULL) == AGP_OK);

    agp_options_init(options);
    options->max_trials = 500;
    options->observer = count_trial;
    options->observer_data = &observed;
    options->evaluations = evaluations;
    CHECK(agp_trials_new(&options->history) == AGP_OK);
    CHECK(agp_solve(problem, options, x, best) == AGP_OK);
    CHECK(best->feasible && fabs(best->value + 2) < 1e-3 && best->value == x[0] + x[1]);
    CHECK(observed == best->trials && evaluations[0] == observed && evaluations[1] < observed);
    CHECK(agp_trials_count(options->history) == observed);
    CHECK(agp_trials_get(options->history, 0, &fenced.trial) == AGP_OK);
    CHECK(fenced.trial.values[0] == disc(fenced.trial.x, 2, &radius_squared));
    agp_trials_free(options->history);
    agp_problem_free(problem);
}

/* Searches up to `limit` trials, with those of the log, and returns how many it made itself. */
static uint64_t ask_and_tell(uint64_t limit) {
    const double lower = 2.7, upper = 7.5;
    double x;
    uint64_t ticket, made = 0;
    agp_search *search;
    agp_options_init(options);
    options->max_trials = limit;
    options->run_to_limit = true;
    options->log_path = "trials.csv";
    options->resume = true;
    CHECK(agp_search_new(1, &lower, &upper, 0, options, &search) == AGP_OK);
    for (; agp_search_ask(search, &x, &ticket) == AGP_OK; ++made) {
        const double value = waves(x);
        CHECK(agp_search_tell(search, ticket, &value, 1) == AGP_OK);
    }
    CHECK(agp_search_result(search, &x, best) == AGP_OK && best->stop == AGP_STOP_MAX_TRIALS);
    agp_search_free(search);
    return made;
}

int main(int argc, char **argv) {
    CHECK(argc == 2 && strcmp(agp_version(), argv[1]) == 0);
    memset(&fenced, FILL, sizeof fenced);
    one_variable();
    classic();
    constrained();
    remove("trials.csv");
    CHECK(ask_and_tell(10) == 10);
    CHECK(ask_and_tell(100) == 90 && fabs(best->x - 5.145735) < 1e-3);
    for (size_t i = 0; i < FENCE; ++i) {
        CHECK(fenced.after_options[i] == FILL && fenced.after_best[i] == FILL && fenced.after_trial[i] == FILL);
    }
    return 0;
}
