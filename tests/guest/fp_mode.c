/* The library computes in the default floating-point mode, and runs the host's functions in the host's. */
#define _GNU_SOURCE
#include "check.h"
#include "traps.h"

#include <float.h>
#include <pthread.h>
#include <string.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

/* What linking with -ffast-math does to a program. Other processors are left as they are. */
static void flush_to_zero(bool on) {
#ifdef __x86_64__
    _mm_setcsr((_mm_getcsr() & ~0x8040u) | (on ? 0x8040u : 0));
#elif defined(__aarch64__)
    const uint64_t flush = 1 << 24;
    uint64_t fpcr;
    __asm__ volatile("mrs %0, fpcr" : "=r"(fpcr));
    __asm__ volatile("msr fpcr, %0" : : "r"(on ? fpcr | flush : fpcr & ~flush));
#else
    (void)on;
#endif
}

/* Tells the modes apart by what arithmetic does in them, in doubles and in long doubles. */
static int mode_now(void) {
    volatile double one = 1, tiny = DBL_MIN, three_quarters_ulp = 0.75 * DBL_EPSILON;
    volatile long double long_one = 1;
    return (one + tiny > 1) | (one - tiny < 1) << 1 | (one + three_quarters_ulp > 1) << 2 |
           (-one - tiny < -1) << 3 | (tiny / 4 == 0) << 4 | (long_one + tiny > 1) << 5;
}

static int expected_mode;
static pthread_t caller;
static bool wants_helper, helped;
static int lingered;

static void wait_for_a_helper(void) {
    if (!pthread_equal(pthread_self(), caller)) {
        __atomic_store_n(&helped, true, __ATOMIC_RELAXED);
    } else if (wants_helper && !__atomic_load_n(&helped, __ATOMIC_RELAXED)) {
        linger_longer(&lingered);
    }
}

/* Every step is exact, so it gives the same bits in every mode. */
static double terraces(const double *x, size_t n, void *data) {
    (void)n, (void)data;
    CHECK(mode_now() == expected_mode);
    wait_for_a_helper();
    return labs((long)(x[0] * 1024) - 300) + labs((long)(x[1] * 1024) + 200) % 377;
}

/* Fails by a margin that flushing would erase. */
static double barely_violated(const double *x, size_t n, void *data) {
    (void)n, (void)data;
    return x[0] > 1 ? 0x1p-1060 : -1;
}

static int32_t add_to_digest(const agp_trial *trial, void *digest) {
    CHECK(mode_now() == expected_mode);
    uint64_t bits[2];
    memcpy(bits, trial->x, sizeof bits);
    *(uint64_t *)digest += (bits[0] * 31 + bits[1]) * (2 * trial->count + 1);
    return 0;
}

/* A digest of the trials of a search that is logged, and then resumed from its log. */
static uint64_t search_in_this_mode(const agp_problem *problem, agp_method method, uint32_t threads) {
    uint64_t digests[2] = {0, 0};
    expected_mode = mode_now();
    wants_helper = threads > 1, helped = false, lingered = 0;
    unlink("mode.csv");
    for (int run = 0; run < 2; ++run) {
        agp_options options;
        agp_options_init(&options);
        options.method = method;
        options.max_trials = 150;
        options.max_level_trials = 12;
        options.batch = 3;
        options.log_path = "mode.csv";
        options.resume = true;
        options.observer = add_to_digest;
        options.observer_data = &digests[run];
        double x[2];
        agp_result result;
        CHECK(agp_solve_threads(problem, &options, AGP_SCHEME_BATCH, threads, x, &result) == AGP_OK);
        CHECK(mode_now() == expected_mode);
    }
    CHECK(digests[0] == digests[1]);
    CHECK(helped == wants_helper);
    return digests[0];
}

static void the_trials_are_the_same_in_every_mode(void) {
    const int directions[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    agp_problem *problem;
    CHECK(agp_problem_new(2, lower, upper, &problem) == AGP_OK);
    CHECK(agp_problem_add_constraint(problem, barely_violated, NULL) == AGP_OK);
    CHECK(agp_problem_set_objective(problem, terraces, NULL) == AGP_OK);
    EACH_METHOD(method) {
        const uint64_t usual = search_in_this_mode(problem, method, 1);
        for (int k = 0; k < 4; ++k) {
            fesetround(directions[k]);
            flush_to_zero(directions[k] == FE_TONEAREST);
            CHECK(search_in_this_mode(problem, method, 1) == usual);
            CHECK(search_in_this_mode(problem, method, 3) == usual);
        }
        flush_to_zero(false);
    }
    agp_problem_free(problem);
}

/* Each call of ask and tell brings its own mode, and the observer gets that one. */
static void the_observer_has_the_mode_of_the_call_that_tells(void) {
    uint64_t digest = 0, ticket;
    agp_options options;
    agp_options_init(&options);
    options.observer = add_to_digest;
    options.observer_data = &digest;
    agp_search *search;
    CHECK(agp_search_new(2, lower, upper, 0, &options, &search) == AGP_OK);
    for (int k = 0; k < 4; ++k) {
        double x[2];
        fesetround(k % 2 ? FE_TONEAREST : FE_DOWNWARD);
        expected_mode = mode_now();
        CHECK(agp_search_ask(search, x, &ticket) == AGP_OK &&
              agp_search_tell(search, ticket, x, 1) == AGP_OK);
    }
    CHECK(digest != 0);
    agp_search_free(search);
}

static bool model_is_set_up;

/* A model that sets its mode up once, when it first runs, and counts on it afterwards. */
static double sets_up_its_mode(double x) {
    if (!model_is_set_up) {
        model_is_set_up = true;
        feenableexcept(TRAPS);
        fesetround(FE_UPWARD);
        expected_mode = mode_now();
    }
    CHECK(mode_now() == expected_mode && fegetexcept() == TRAPS);
    wait_for_a_helper();
    return x < 0 ? NAN : (x - 1) * (x - 1);
}

static int32_t turns_traps_on(const agp_trial *trial, void *data) {
    (void)trial, (void)data;
    feenableexcept(TRAPS);
    return 0;
}

static void a_mode_that_a_callback_sets_is_kept_for_the_callbacks_alone(void) {
    const int host_mode = mode_now();
    agp_result result;
    EACH_METHOD(method) {
        agp_options options;
        agp_options_init(&options);
        options.method = method;
        for (uint32_t threads = 1; threads <= 3; threads += 2) {
            model_is_set_up = helped = false, wants_helper = threads > 1, lingered = 0;
            CHECK(agp_minimize_threads(sets_up_its_mode, -1, 3, &options, AGP_SCHEME_BATCH, threads,
                                       &result) == AGP_OK);
            CHECK(fabs(result.x - 1) < 1e-2 && helped == wants_helper);
            CHECK(mode_now() == host_mode && fegetexcept() == 0);
        }
        options.observer = turns_traps_on;
        CHECK(agp_minimize(cos, 0, 7, &options, &result) == AGP_OK && fegetexcept() == 0);
    }
}

int main(void) {
    caller = pthread_self();
    the_trials_are_the_same_in_every_mode();
    the_observer_has_the_mode_of_the_call_that_tells();
    if (feenableexcept(TRAPS) != -1) { /* not every processor can trap */
        fedisableexcept(TRAPS);
        a_mode_that_a_callback_sets_is_kept_for_the_callbacks_alone();
    }
    return 0;
}
