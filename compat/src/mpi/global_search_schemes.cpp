// Apart from parallel_global_search, so that a program can take that one from the threads archive.
#include "../global_search.hpp"
#include "world.hpp"

using namespace agp::compat::detail;

void segment_split(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                   double &ymin) {
    GlobalSearch{f, a, b, kmax, precision}.by_trials(world(AGP_SCHEME_SEGMENTS), world_size(), xmin, ymin);
}

void parallel_operations(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                         double &ymin) {
    GlobalSearch{f, a, b, kmax, precision}.by_trials(world(AGP_SCHEME_CHARACTERISTICS), 1, xmin, ymin);
}
