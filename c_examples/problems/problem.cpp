#include "problems/problem.hpp"

#include <algorithm>
#include <cmath>

namespace problems {

bool Problem::feasible(const double *x) const {
    return std::all_of(constraints.begin(), constraints.end(), [x](const Function &g) { return g(x) <= 0; });
}

double Problem::error(const double *x) const {
    double nearest = HUGE_VAL;
    for (const Point &minimiser : minimisers) {
        double worst = 0;
        for (std::size_t i = 0; i < dimension(); i++) {
            const double gap = std::abs(x[i] - minimiser[i]) / (upper[i] - lower[i]);
            worst = std::isnan(gap) ? HUGE_VAL : std::max(worst, gap);
        }
        nearest = std::min(nearest, worst);
    }
    return nearest;
}

bool Problem::hit(const double *x) const {
    return error(x) <= (dimension() == 1 ? 1e-4 : 1e-2) && feasible(x);
}

} // namespace problems
