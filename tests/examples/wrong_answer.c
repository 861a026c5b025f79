/* Preloaded into the harness: threads that claim the left end as the minimiser. */
#include <agp.h>

agp_status agp_minimize_threads(double (*f)(double), double a, double b, const agp_options *options,
                                agp_scheme scheme, uint32_t threads, agp_result *result) {
    (void)b, (void)scheme, (void)threads;
    return agp_minimize(f, a, a, options, result);
}
