#include "../global_search.hpp"
#include "world.hpp"

using namespace agp::compat::detail;

void parallel_global_search(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                            double &ymin) {
    GlobalSearch{f, a, b, kmax, precision}.by_rounds(world(AGP_SCHEME_BATCH), world_size(), xmin, ymin);
}
