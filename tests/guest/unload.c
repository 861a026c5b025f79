/* unload LIBRARY: loads the library, searches on threads and unloads it, again and again. A thread or a
 * thread's destructor left behind would run code that is gone. */
#include "check.h"

#include <pthread.h>
#ifdef _WIN32
#include <windows.h>
#define dlopen(path, flags) LoadLibraryA(path)
#define dlsym(library, name) (void *)GetProcAddress(library, name)
#define dlclose(library) !FreeLibrary(library)
#else
#include <dlfcn.h>
#endif

static const char *path;
static pthread_t caller;
static bool helped;
static int lingered;

static double slow_until_helped(double x) {
    if (!pthread_equal(pthread_self(), caller)) {
        __atomic_store_n(&helped, true, __ATOMIC_RELAXED);
    } else if (!__atomic_load_n(&helped, __ATOMIC_RELAXED)) {
        linger_longer(&lingered);
    }
    return ripples(&x, 1, NULL);
}

static void *load_search_unload(void *unused) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    CHECK(library);
    __typeof__(agp_options_init_sized) *init = dlsym(library, "agp_options_init_sized");
    __typeof__(agp_minimize_threads) *minimize = dlsym(library, "agp_minimize_threads");
    CHECK(init && minimize);
    caller = pthread_self();
    EACH_METHOD(method) {
        EACH_SCHEME(scheme) {
            agp_options options;
            agp_result result;
            init(&options, sizeof options);
            options.method = method;
            options.run_to_limit = true;
            options.progress = scheme == AGP_SCHEME_CHARACTERISTICS;
            options.max_trials = options.progress ? 3 : 1000;
            helped = false, lingered = 0;
            CHECK(minimize(slow_until_helped, -1, 2, &options, scheme, 4, &result) == AGP_OK);
            CHECK(helped || scheme == AGP_SCHEME_CHARACTERISTICS);
            CHECK(minimize(slow_until_helped, 2, -1, &options, scheme, 4, &result) == AGP_ERROR_ARGUMENT);
        }
    }
    CHECK(dlclose(library) == 0);
    linger();
    return unused;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    path = argv[1];
    for (int round = 0; round < 3; ++round) {
        /* This thread of the host's ends after the library has gone. */
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, load_search_unload, NULL) == 0 &&
              pthread_join(thread, NULL) == 0);
    }
    for (int round = 0; round < 3; ++round) {
        load_search_unload(NULL);
    }
    return 0;
}
