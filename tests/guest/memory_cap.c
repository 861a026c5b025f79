/* Endless searches, each in a child process with a little address space to spare. Each must come back with
 * AGP_ERROR_MEMORY and its best point, and leave the host able to search again. */
#include "check.h"

#include <string.h>
#include <sys/wait.h>

enum Kind { PLAIN, TUNED, CONSTRAINED, HISTORY, SWEEP, ASK_TELL, HOARD, WIDE, KINDS };

static uint64_t evaluations;

static double counted(const double *x, size_t n, void *data) {
    if (__atomic_fetch_add(&evaluations, 1, __ATOMIC_RELAXED) < 8) {
        linger();
    }
    return ripples(x, n, data);
}

/* A hoarder answers its first point only. */
static agp_status ask_and_tell(size_t n, const agp_options *options, bool hoard, double *x,
                               agp_result *result) {
    agp_search *search;
    agp_status status = agp_search_new(n, lower, upper, 0, options, &search);
    for (uint64_t ticket; status == AGP_OK && (status = agp_search_ask(search, x, &ticket)) == AGP_OK;) {
        if (!hoard || evaluations == 0) {
            const double value = counted(x, n, NULL);
            status = agp_search_tell(search, ticket, &value, 1);
        }
    }
    CHECK(!search || agp_search_result(search, x, result) == status);
    agp_search_free(search);
    return status;
}

static void outgrow(agp_method method, agp_scheme scheme, enum Kind kind, size_t n, size_t spare) {
    agp_options options;
    agp_options_init(&options);
    options.method = method;
    options.max_trials = UINT64_MAX;
    options.run_to_limit = true;
    /* Nothing but memory ends a search this even, not even an inner one of the nested method. */
    options.r = 1e6;
    options.eps_rel = 1e-12;
    options.tuning = kind == TUNED ? AGP_TUNING_ADAPTIVE : AGP_TUNING_NONE;
    options.local_mix = kind == TUNED ? 1e-5 : 0;
    options.batch = kind == WIDE ? 65536 : 0;
    agp_problem *problem;
    agp_trials *list;
    CHECK(agp_problem_new(n, lower, upper, &problem) == AGP_OK && agp_trials_new(&list) == AGP_OK);
    CHECK(agp_problem_set_objective(problem, counted, NULL) == AGP_OK);
    if (kind == CONSTRAINED || kind == SWEEP) {
        CHECK(agp_problem_add_constraint(problem, beyond_half, NULL) == AGP_OK);
    }
    options.history = kind == HISTORY ? list : NULL;

    leave_spare(spare);
    double x[2];
    const double bounds[] = {0, -0.5};
    agp_result result = {0};
    const agp_status status =
        kind == SWEEP ? agp_pareto(problem, bounds, 2, &options, scheme, 3, list, &result)
        : kind == ASK_TELL || kind == HOARD ? ask_and_tell(n, &options, kind == HOARD, x, &result)
                                            : agp_solve_threads(problem, &options, scheme, 3, x, &result);
    CHECK(status == AGP_ERROR_MEMORY && strstr(agp_last_error(), "memory"));
    CHECK(result.trials >= evaluations && (evaluations > 0 || kind == WIDE || spare < 4 << 20));
    CHECK(result.feasible == (evaluations > 0));
    CHECK(!result.feasible || kind == SWEEP || result.value == ripples(x, n, NULL));
    agp_trials_free(list);
    agp_problem_free(problem);
    CHECK(spare < 4 << 20 || agp_minimize(cos, 0, 9, NULL, &result) == AGP_OK);
}

static int fails(agp_method method, agp_scheme scheme, enum Kind kind, size_t n, size_t spare) {
    const pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(60);
        outgrow(method, scheme, kind, n, spare);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    if (status != 0) {
        fprintf(stderr, "wait status %d: method %d, scheme %d, kind %d, %zu variables, %zu KiB to spare\n",
                status, method, scheme, kind, n, spare >> 10);
    }
    return status != 0;
}

int main(void) {
    int failures = 0;
    size_t turn = 0;
    EACH_METHOD(method) {
        for (enum Kind kind = PLAIN; kind < KINDS; ++kind) {
            EACH_SCHEME(scheme) {
                /* The caps differ from case to case, so that many an allocation is the one that fails. */
                ++turn;
                const size_t spare = (turn % 5 == 0 ? 256 : 4500) + turn * 337 % 2500;
                failures += fails(method, scheme, kind, 1 + turn / 3 % 2, spare << 10);
            }
        }
        /* These leave room for the stack of one thread, and of both. */
        failures += fails(method, AGP_SCHEME_BATCH, HISTORY, 2, 14 << 20);
        failures += fails(method, AGP_SCHEME_ASYNC, HISTORY, 1, 24 << 20);
    }
    return failures != 0;
}
