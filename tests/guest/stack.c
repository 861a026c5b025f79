/* stack main|thread MEGABYTES: a function that needs so much stack, and has it on the calling thread, has it
 * on the library's threads too. With THREAD_LOCAL the program also has 7 MB of thread-local data. */
#include "check.h"

#include <pthread.h>
#include <string.h>

#ifdef THREAD_LOCAL
static __thread volatile char common_block[7 << 20];
#else
static __thread volatile char common_block[1];
#endif

static size_t bytes;
static pthread_t caller;
static bool helped;
static int lingered;

static double deep(double x) {
    volatile char frame[bytes];
    /* Downwards and page by page, so that a stack which is too small ends at its guard page. */
    for (size_t i = bytes; i >= 4096; i -= 4096) {
        frame[i - 1] = 1;
    }
    common_block[0] = frame[bytes - 1];
    if (!pthread_equal(pthread_self(), caller)) {
        __atomic_store_n(&helped, true, __ATOMIC_RELAXED);
    } else if (!__atomic_load_n(&helped, __ATOMIC_RELAXED)) {
        linger_longer(&lingered);
    }
    return cos(x) * common_block[0];
}

static void *search(void *unused) {
    agp_result result;
    caller = pthread_self();
    CHECK(agp_minimize_threads(deep, 0, 7, NULL, AGP_SCHEME_BATCH, 3, &result) == AGP_OK);
    CHECK(helped && result.value < -0.999);
    return unused;
}

int main(int argc, char **argv) {
    CHECK(argc == 3);
    bytes = (size_t)atoi(argv[2]) << 20;
    if (strcmp(argv[1], "main") == 0) {
        search(NULL);
        return 0;
    }
    pthread_attr_t large;
    pthread_t thread;
    CHECK(pthread_attr_init(&large) == 0 && pthread_attr_setstacksize(&large, bytes + (1 << 20)) == 0);
    CHECK(pthread_create(&thread, &large, search, NULL) == 0 && pthread_join(thread, NULL) == 0);
    return 0;
}
