/* What the C clients share. */
#ifndef AGP_TESTS_CHECK_H
#define AGP_TESTS_CHECK_H

#include <agp.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/resource.h>
#endif

#define CHECK(condition)                                                                                     \
    do {                                                                                                     \
        if (!(condition)) {                                                                                  \
            fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition);                          \
            exit(1);                                                                                         \
        }                                                                                                    \
    } while (0)

#define EACH_METHOD(method) for (agp_method method = AGP_METHOD_AUTO; method <= AGP_METHOD_NESTED; ++method)
#define EACH_SCHEME(scheme) for (agp_scheme scheme = AGP_SCHEME_BATCH; scheme <= AGP_SCHEME_ASYNC; ++scheme)

/* Long enough an evaluation for the library to start its threads. */
static inline void linger(void) {
#ifdef _WIN32
    const struct timespec pause = {0, 1000000}; /* a shorter sleep would be none */
#else
    const struct timespec pause = {0, 500000};
#endif
    nanosleep(&pause, NULL);
}

/* For the calling thread's evaluations until a helper has made one. They grow longer, so that the search cannot
 * end first on a busy machine. Set `lingered` to 0 before each search. */
static inline void linger_longer(int *lingered) {
    for (int count = 1 << (*lingered < 44 ? ++*lingered / 4 : 11); count > 0; --count) {
        linger();
    }
}

#ifdef __linux__
/* Caps the address space at what is in use and `bytes` more. */
static inline void leave_spare(size_t bytes) {
    size_t pages;
    struct rlimit cap;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%zu", &pages) == 1 && fclose(statm) == 0 &&
          getrlimit(RLIMIT_AS, &cap) == 0);
    cap.rlim_cur = pages * (size_t)sysconf(_SC_PAGESIZE) + bytes;
    CHECK(setrlimit(RLIMIT_AS, &cap) == 0);
}
#endif

static inline double ripples(const double *x, size_t n, void *data) {
    (void)data;
    double sum = 0;
    for (size_t i = 0; i < n; ++i) {
        sum += x[i] * x[i] + 0.3 * fabs(sin(9 * x[i]));
    }
    return sum;
}

static inline double beyond_half(const double *x, size_t n, void *data) {
    (void)data;
    return x[n - 1] - 0.5;
}

static const double lower[] = {-1, -1.2}, upper[] = {1.3, 1};

#endif
