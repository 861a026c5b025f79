/* Every kind of call, the failing ones too, for valgrind to watch. Outputs lie on the heap at their exact
 * sizes, where it sees any access beyond them. */
#include "check.h"

#include <string.h>

/* Counts down from *data: slow at first, and failing at 0. */
static double doomed(const double *x, size_t n, void *data) {
    const int left = __atomic_sub_fetch((int *)data, 1, __ATOMIC_RELAXED);
    if (left % 100 > 95) {
        linger();
    }
    return left == 0 ? agp_failure() : ripples(x, n, NULL);
}

static int32_t observe(const agp_trial *trial, void *data) {
    CHECK(trial->x[trial->n - 1] <= 1.3 && trial->values[trial->count - 1] == trial->value && !data);
    return 0;
}

static void read_all(const agp_trials *list) {
    for (size_t i = 0; i < agp_trials_count(list); ++i) {
        agp_trial trial;
        CHECK(agp_trials_get(list, i, &trial) == AGP_OK && observe(&trial, NULL) == 0);
    }
}

static void solve(size_t n, agp_options *options, agp_scheme scheme, double *x, agp_result *result) {
    int left = 1000;
    agp_problem *problem;
    agp_trials *front;
    CHECK(agp_problem_new(n, lower, upper, &problem) == AGP_OK && agp_trials_new(&front) == AGP_OK);
    CHECK(agp_problem_add_constraint(problem, beyond_half, NULL) == AGP_OK);
    CHECK(agp_solve(problem, options, x, result) == AGP_ERROR_ARGUMENT && strlen(agp_last_error()) > 0);
    CHECK(agp_problem_set_objective(problem, doomed, &left) == AGP_OK);

    CHECK(agp_solve_threads(problem, options, scheme, 3, x, result) == AGP_OK);
    CHECK(result->value == ripples(x, n, NULL) && options->evaluations[1] > 0 && options->estimates[1] >= 0);
    read_all(options->history);
    const double bounds[] = {0, -0.7};
    CHECK(agp_pareto(problem, bounds, 2, options, scheme, 3, front, result) == AGP_OK);
    read_all(front);
    left = 3;
    CHECK(agp_solve_threads(problem, options, scheme, 3, x, result) == AGP_ERROR_CALLBACK);
    agp_trials_free(front);
    agp_problem_free(problem);
}

/* Leaves the search with a point outstanding. */
static void ask_and_tell(size_t n, agp_options *options, double *x, agp_result *result) {
    agp_search *search;
    uint64_t ticket;
    const double known[] = {0.1, 0.2};
    double values[] = {-1, 9};
    CHECK(agp_search_new(n, lower, upper, 1, options, &search) == AGP_OK);
    CHECK(agp_search_add(search, known, values, 2) == AGP_OK);
    CHECK(agp_search_ask(search, x, &ticket) == AGP_OK && agp_search_give_up(search, ticket) == AGP_OK);
    for (int i = 0; agp_search_ask(search, x, &ticket) == AGP_OK && i < 10; ++i) {
        values[1] = ripples(x, n, NULL);
        CHECK(agp_search_tell(search, ticket, values, 2) == AGP_OK);
        CHECK(agp_search_tell(search, ticket, values, 2) == AGP_ERROR_ARGUMENT);
    }
    CHECK(agp_search_result(search, x, result) == AGP_OK && result->feasible);
    agp_search_free(search);
}

static void log_and_resume(agp_method method, agp_result *result) {
    agp_options options;
    agp_options_init(&options);
    options.method = method;
    options.log_path = "trials.csv";
    options.max_trials = 10;
    CHECK(agp_minimize_threads(cos, 0, 9, &options, AGP_SCHEME_BATCH, 2, result) == AGP_OK);
    CHECK(agp_minimize(cos, 0, 9, &options, result) == AGP_ERROR_LOG);
    options.resume = options.progress = true;
    options.max_trials = 20;
    CHECK(agp_minimize(cos, 0, 9, &options, result) == AGP_OK && remove(options.log_path) == 0);
}

int main(void) {
    agp_result *result = malloc(sizeof *result);
    agp_options *options = malloc(sizeof *options);
    EACH_METHOD(method) {
        for (size_t n = 1; n <= 2; ++n) {
            double *x = malloc(n * sizeof *x);
            agp_options_init(options);
            options->method = method;
            options->max_trials = 60;
            options->observer = observe;
            options->evaluations = malloc(2 * sizeof(uint64_t));
            options->estimates = malloc(2 * sizeof(double));
            CHECK(agp_trials_new(&options->history) == AGP_OK);
            ask_and_tell(n, options, x, result);
            EACH_SCHEME(scheme) {
                options->tuning = scheme;
                options->curve = scheme % 3;
                options->local_mix = scheme % 2 * 0.3;
                solve(n, options, scheme, x, result);
            }
            agp_trials_free(options->history);
            free(options->evaluations);
            free(options->estimates);
            free(x);
        }
        log_and_resume(method, result);
    }
    CHECK(agp_minimize_threads(cos, 0, 9, NULL, AGP_SCHEME_BATCH, 0, result) == AGP_OK &&
          result->value < -0.99);
    agp_problem_free(NULL);
    agp_search_free(NULL);
    agp_trials_free(NULL);
    agp_request_stop(NULL);
    free(options);
    free(result);
    return 0;
}
