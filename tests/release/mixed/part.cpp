// One part of a program, in the namespace PART. It is compiled with the headers of each release, without
// optimisation, so that the linker is offered every inline symbol twice.
#include <agp.hpp>
#include <agp/compat/OptimizerAlgorithmUnconstrained.hpp>
#include <agp/compat/globalizer.hpp>

#include <cstdio>
#include <cstdlib>

static_assert(AGP_VERSION_MINOR == MINOR, "These are another release's headers");

// The other part has the same class, so that their instances of globalizer_problem meet.
struct Task {
    int GetDimension() const { return 1; }
    int GetNumberOfConstraints() const { return 0; }
    void GetBounds(double *lower, double *upper) const { *lower = 0, *upper = 3; }
    double CalculateFunctionals(const double *x, int) const { return (*x - 1) * (*x - 1); }
};

#define CHECK(condition) \
    ((condition) ? void() : (std::fprintf(stderr, "1.%d: not so: %s\n", MINOR, #condition), std::exit(1)))

namespace PART {

double bowl(agp::Point x) { return (x[0] - 0.5) * (x[0] - 0.5) + x[1] * x[1]; }

// Throws an agp::Error that holds the best of five trials.
void fail() {
    int calls = 0;
    agp::minimize([&](double) { return ++calls > 5 ? agp_failure() : calls; }, 0, 1);
}

static void searches(double (*objective)(agp::Point)) {
    std::vector<agp::Problem> problems(2, {{-1, -1}, {1, 1}, objective, {[](agp::Point x) { return x[0]; }}});
    std::vector<agp::Options> options(2);
    options[1].max_trials = 100, options[1].keep_history = true;
    std::vector<agp::Result> results(1);
    results.push_back(agp::solve(problems[1], options[1], agp::Threads{2}));
    results[0] = results[1];
    CHECK(std::abs(results[0].value - 0.25) < 1e-3 && results[0].history.size() == results[0].trials);
    CHECK(!agp::pareto(problems[0], {0, 0.5}, options[1]).points.empty());

    Task task;
    CHECK(agp::solve(agp::compat::globalizer_problem(task), options[1]).value < 1e-4);

    agp::Search search({0}, {1}, options[1]);
    while (const auto request = search.ask()) search.tell(request->ticket, {request->x[0]});
    CHECK(search.done() && search.result().value < 1e-3);
}

static void errors(void (*others_failure)()) {
    std::optional<agp::Result> best;
    agp::Options options;
    options.best_on_throw = &best;
    int calls = 0;
    try {
        agp::minimize([&](double) { return ++calls > 5 ? throw 7 : calls; }, 0, 1, options);
    } catch (int) {
    }
    CHECK(best && best->trials == 5 && best->value == 1);

    for (const auto failure : {fail, others_failure}) {
        try {
            failure();
            CHECK(!"the search fails");
        } catch (const agp::Error &error) {
            const agp::Error copy = error;
            CHECK(copy.status() == AGP_ERROR_CALLBACK);
            // An earlier release's point lacks members that a later one would read.
            const bool is_withheld = MINOR > 1 && failure != fail;
            CHECK(is_withheld ? !copy.best() : copy.best()->trials == 5 && copy.best()->value == 1);
        }
    }
}

// These calls go to the drop-in archive.
static void optimizer_core() {
    using namespace optimizercore;
    struct Bowl : OptimizerFunction {
        double Calculate(const double *x) override { return bowl({x, 2}); }
    };
    const SharedVector lower(new double[2]{-1, -1}, utils::array_deleter<double>());
    const SharedVector upper(new double[2]{1, 1}, utils::array_deleter<double>());
    double r = 3;
    OptimizerParameters parameters;
    parameters.r = &r;
    OptimizerAlgorithmUnconstrained original;
    original.SetTask(std::make_shared<Bowl>(), {lower, upper, 2});
    original.SetParameters(parameters);
    original.SetThreadsNum(2);
    OptimizerAlgorithmUnconstrained algorithm = original;
    OptimizerResult result;
    result = algorithm.StartOptimization(nullptr, StopCriterionType::Precision);
    const OptimizerSolution solution = OptimizerResult(result).GetSolution();
    CHECK(std::abs(solution.GetOptimumPoint().get()[0] - 0.5) < 0.02 && algorithm.GetLipschitzConst() > 1);
    CHECK(std::abs(algorithm.GetSearchSequence().GetSize() - 2 * solution.GetIterationsCount()) <= 2);
    try {
        algorithm.StartOptimization(nullptr, StopCriterionType::OptimalPoint);
        CHECK(!"a null optimum is refused");
    } catch (const agp::Error &error) {
        CHECK(error.status() == AGP_ERROR_ARGUMENT);
    }
}

void run(double (*others_objective)(agp::Point), void (*others_failure)()) {
    searches(others_objective);
    errors(others_failure);
    optimizer_core();
}

} // namespace PART
