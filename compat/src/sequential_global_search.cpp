#include "global_search.hpp"

void sequential_global_search(double (*f)(double), double a, double b, int kmax, double precision,
                              double &xmin, double &ymin) {
    agp::compat::detail::GlobalSearch{f, a, b, kmax, precision}.by_trials(agp::Threads{1}, 1, xmin, ymin);
}
