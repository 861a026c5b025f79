/* Prints how many threads a count of 0 stands for. Under OMP_PLACES=threads, OpenMP pins the main thread to
 * one core. The library's threads must then get all cores that OpenMP may use, and no others. */
#define _GNU_SOURCE
#include "check.h"

#include <omp.h>
#include <pthread.h>
#include <sched.h>

static pthread_t caller;
static int helpers_cores, lingered;

static int cores_of_this_thread(void) {
    cpu_set_t cores;
    CHECK(sched_getaffinity(0, sizeof cores, &cores) == 0);
    return CPU_COUNT(&cores);
}

static double note_cores(double x) {
    if (pthread_equal(pthread_self(), caller)) {
        CHECK(cores_of_this_thread() == 1);
        if (!__atomic_load_n(&helpers_cores, __ATOMIC_RELAXED)) {
            linger_longer(&lingered);
        }
    } else {
        __atomic_store_n(&helpers_cores, cores_of_this_thread(), __ATOMIC_RELAXED);
    }
    return cos(x);
}

int main(void) {
    agp_result result;
    if (omp_get_proc_bind() != omp_proc_bind_false) {
        caller = pthread_self();
        CHECK(agp_minimize_threads(note_cores, 0, 7, NULL, AGP_SCHEME_BATCH, 2, &result) == AGP_OK);
        CHECK(helpers_cores == omp_get_num_places() && cores_of_this_thread() == 1);
    }
    /* With one segment for each thread, the first round has as many trials as 0 threads stands for. */
    agp_options options;
    agp_options_init(&options);
    options.max_iterations = 1;
    CHECK(agp_minimize_threads(cos, 0, 7, &options, AGP_SCHEME_SEGMENTS, 0, &result) == AGP_OK);
    printf("%d\n", (int)result.trials);
    return 0;
}
