// program VERSION: a user of what release 1.1 added to C++, which expects to find that version of the library.
namespace agp {
class Point;
class Error;
struct Trial;
struct Threads;
} // namespace agp
namespace optimizercore {
struct OptimizerParameters;
class OptimizerAlgorithm;
class OptimizerAlgorithmUnconstrained;
class OptimizerResult;
} // namespace optimizercore

#include <agp.hpp>
#include <agp/compat/OptimizerAlgorithm.hpp>

#include <cstdio>
#include <cstdlib>

namespace {

void check(bool holds, const char *what) {
    if (holds) return;
    std::fprintf(stderr, "wrong: %s\n", what);
    std::exit(1);
}

// The nearest point to (1, 2) with x <= y and x + y = 1 is (0, 1).
void evaluator() {
    const auto model = [](agp::Point x, double *values) {
        values[0] = x[0] - x[1], values[1] = x[0] + x[1] - 1, values[2] = x[0] - 1, values[3] = x[1] - 2;
    };
    agp::Problem problem{{-2, -2}, {2, 2}, {}, {}, agp::Team{}, model, 1, 1, 2, {}};
    auto &[lower, upper, objective, constraints, team, evaluate, inequalities, equalities, residuals, variables] =
        problem;
    static_assert(std::is_same_v<decltype(lower), std::vector<double>>);
    check(&evaluate == &problem.evaluator && residuals == 2 && &variables == &problem.variables, "a binding");
    agp::Options options;
    options.max_trials = 400, options.keep_minima = true, options.seed = 3, options.equality_tolerance = 1e-5;
    const auto [x, value, feasible, stop, trials, iterations, lipschitz, evaluations, estimates, history, minima,
                unvisited] = agp::solve(problem, options, agp::Threads{2});
    check(feasible && std::abs(value - 2) < 1e-3 && std::abs(x[0]) < 1e-2, "the constrained fit");
    check(minima.at(0).x == x && unvisited > 0 && unvisited < 1, "the minima");
}

void variables() {
    agp::Problem problem{{1e-6, 0, 0}, {1, 0, 2}};
    problem.variables = {{AGP_VARIABLE_LOG, "rate"}, {AGP_VARIABLE_INTEGER, "size", {0.5, 1.5, 7.25}},
                         {AGP_VARIABLE_CATEGORY}};
    const auto &[kind, name, values] = problem.variables[1];
    check(kind == AGP_VARIABLE_INTEGER && name == "size" && values.size() == 3, "a variable's binding");
    agp::Options options;
    options.maximize = true, options.patience = 300;
    agp::Search search(problem, options);
    while (const auto request = search.ask()) {
        const auto &[ticket, x] = *request;
        search.tell(ticket, {x[1] + (x[2] == 1) - std::pow(std::log10(x[0]) + 3, 2)});
    }
    const agp::Result best = search.best();
    check(std::abs(best.x[0] - 1e-3) < 1e-4 && best.x[1] == 7.25 && best.x[2] == 1, "the kinds of variable");
}

// The least x with 0.25 - x <= 0.
void optimizer_core() {
    using namespace optimizercore;
    struct Line : OptimizerFunction {
        double offset, slope;
        Line(double at_zero, double rise) : offset(at_zero), slope(rise) {}
        double Calculate(const double *x) override { return offset + slope * *x; }
    };
    const std::shared_ptr<OptimizerFunctionPtr> functions(
        new OptimizerFunctionPtr[2]{std::make_shared<Line>(0.25, -1), std::make_shared<Line>(0, 1)},
        utils::array_deleter<OptimizerFunctionPtr>());
    double r[] = {3, 3}, reserve = 0;
    OptimizerAlgorithm algorithm;
    algorithm.SetTask({functions, 1, 1, std::make_shared<double>(-1), std::make_shared<double>(1)});
    algorithm.SetParameters(OptimizerParameters(500, 1, 1e-3, r, &reserve, 1, 15, 0, 0, MapType::Simple, 12, 1, false));
    const OptimizerResult result = algorithm.StartOptimization(nullptr, StopCriterionType::Precision);
    check(std::abs(result.GetSolution().GetOptimumValue() - 0.25) < 1e-2, "optimizercore's minimum");
    check(result.GetNumberOfCalculations(0) > result.GetNumberOfCalculations(1), "optimizercore's counts");
}

} // namespace

int main(int argc, char **argv) {
    check(argc == 2 && std::string(agp_version()) == argv[1], "the library's version");
    evaluator();
    variables();
    optimizer_core();
}
