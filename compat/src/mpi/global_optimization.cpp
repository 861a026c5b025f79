#include <agp/compat/global_optimization.h>

#include "../arguments.hpp"
#include "world.hpp"

namespace {

using namespace agp::compat::detail;
using Function2 = double (*)(double, double);

// With xLow == xHigh, agp fixes x and runs one search over y.
template <class Workers>
Point3D search(double xLow, double xHigh, double yLow, double yHigh, Function2 f, int maxIterations, double r,
               double accuracy, Workers workers) {
    agp::Problem problem{{xLow, yLow}, {xHigh, yHigh}, nullptr};
    if (f) problem.objective = [f](agp::Point p) { return f(p[0], p[1]); };
    agp::Options options = classic(r, accuracy);
    options.method = AGP_METHOD_NESTED;
    options.max_level_trials = at_least(1, "maxIterations", maxIterations);
    const agp::Result result = agp::solve(problem, options, workers);
    return {result.x[0], result.x[1], result.value};
}

} // namespace

Point2D getGlobalMinimumOnSegment(double fixedX, double yLow, double yHigh, Function2 f, int maxIterations,
                                  double r, double accuracy) {
    const Point3D best = search(fixedX, fixedX, yLow, yHigh, f, maxIterations, r, accuracy, agp::Threads{1});
    return {best.y, best.z};
}

Point3D getGlobalMinimumOnPlane(double xLow, double xHigh, double yLow, double yHigh, Function2 f,
                                int maxIterations, double r, double accuracy) {
    return search(xLow, xHigh, yLow, yHigh, f, maxIterations, r, accuracy, agp::Threads{1});
}

// Weak, and neither calls the other, because a caller may define one spelling in terms of the other.

[[gnu::weak]] Point3D getGlobalMinimumOnPlaneParallelly(double xLow, double xHigh, double yLow, double yHigh,
                                                        Function2 f, int maxIterations, double r,
                                                        double accuracy) {
    return search(xLow, xHigh, yLow, yHigh, f, maxIterations, r, accuracy, world(AGP_SCHEME_BATCH));
}

[[gnu::weak]] Point3D getGlobalMinimumOnPlaneParallely(double xLow, double xHigh, double yLow, double yHigh,
                                                       Function2 f, int maxIterations, double r,
                                                       double accuracy) {
    return search(xLow, xHigh, yLow, yHigh, f, maxIterations, r, accuracy, world(AGP_SCHEME_BATCH));
}
