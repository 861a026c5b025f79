// What release 1.0 allowed and 1.1 did not. Later releases compile it with AGP_SOURCE_1_0.
#include <agp.hpp>
#include <agp/compat/OptimizerAlgorithmUnconstrained.hpp>

constexpr optimizercore::OptimizerParameters parameters{.numberOfThreads = 4, .mapTightness = 10};
static_assert(parameters.numberOfThreads == 4 && parameters.eps == 0.01 && parameters.mapTightness == 10);

int main() {
    agp::Problem problem{.lower = {0}, .upper = {1}, .objective = [](agp::Point x) { return x[0]; }};
    auto &[lower, upper, objective, constraints] = problem;
    lower[0] = -2;
    const auto [x, value, feasible, stop, trials, iterations, lipschitz, evaluations, estimates, history] =
        agp::solve(problem);
    return !(upper[0] == 1 && constraints.empty() && value == objective(x) && value < -1.99 && feasible &&
             evaluations[0] == trials && history.empty());
}
