#include <agp/compat/OptimizerAlgorithmUnconstrained.hpp>

#include <algorithm>
#include <climits>
#include <cmath>

#include "../arguments.hpp"

namespace optimizercore {

namespace {

using agp::compat::detail::at_least;

[[noreturn]] void refuse(const std::string &cause) { throw agp::Error(AGP_ERROR_ARGUMENT, cause); }

int within(int least, int most, const char *name, int value) {
    if (value < least || value > most) {
        refuse(std::string(name) + " is " + std::to_string(value) + "; it must be from " +
               std::to_string(least) + " to " + std::to_string(most));
    }
    return value;
}

// The share of local choices that a localMixParameter stands for.
double local_share(int q) {
    if (q == 0) return 0;
    if (q == 20) return 1;
    return q <= 10 ? 1.0 / (12 - q) : 1 - 1.0 / (q - 8);
}

agp::Options options_for(const OptimizerParameters &given, double r, int dimension) {
    constexpr agp_curve curves[] = {AGP_CURVE_CENTRES, AGP_CURVE_LINEAR, AGP_CURVE_NONINJECTIVE};
    constexpr agp_tuning tunings[] = {AGP_TUNING_NONE, AGP_TUNING_MAXIMUM, AGP_TUNING_ADAPTIVE};
    constexpr int position_bits = 128;

    if (given.algDimention != 0 && given.algDimention != dimension) {
        refuse("algDimention is " + std::to_string(given.algDimention) + ", but the box has " +
               std::to_string(dimension) + " variables");
    }
    agp::Options options = agp::compat::detail::classic(r, given.eps);
    options.eps_rel = std::exchange(options.eps, 0);
    options.max_iterations = at_least(1, "maxIterationsNumber", given.maxIterationsNumber);
    options.batch = at_least(1, "numberOfThreads", given.numberOfThreads);
    options.curve = curves[within(1, 3, "mapType", static_cast<int>(given.mapType)) - 1];
    options.density = static_cast<std::uint32_t>(
        std::min(within(6, 20, "mapTightness", given.mapTightness), position_bits / dimension));
    options.tuning = tunings[within(0, 2, "localTuningMode", static_cast<int>(given.localTuningMode))];
    options.local_mix = local_share(within(0, 20, "localMixParameter", given.localMixParameter));
    options.local_mix_alpha = given.localExponent;
    options.local_mix_start = std::uint64_t{options.batch} * // agp counts trials
                              at_least(0, "localAlgStartIterationNumber", given.localAlgStartIterationNumber);
    options.refine = given.localVerification;
    return options;
}

bool is_near(const std::vector<double> &x, const double *optimum, double eps) {
    return std::equal(x.begin(), x.end(), optimum,
                      [eps](double left, double right) { return std::abs(left - right) <= eps; });
}

} // namespace

double OptimizerFunction::Calculate(const double *x) { return std::as_const(*this).Calculate(x); }

double OptimizerFunction::Calculate(const double *) const {
    refuse("the OptimizerFunction does not override this form of Calculate");
}

const OptimizerSearchSequence::Trial &OptimizerSearchSequence::at(int index) const {
    if (index < 0 || index >= GetSize()) {
        throw std::out_of_range("the search sequence has " + std::to_string(GetSize()) +
                                " trials, and no index " + std::to_string(index));
    }
    return (*trials_)[static_cast<std::size_t>(index)];
}

void OptimizerSearchSequence::GetPoint(int index, double *x) const {
    const std::vector<double> &point = at(index).x;
    std::copy(point.begin(), point.end(), x);
}

void OptimizerAlgorithmUnconstrained::SetTask(OptimizerFunctionPtr function,
                                              OptimizerSpaceTransformation space) {
    function_ = std::move(function);
    space_ = std::move(space);
}

void OptimizerAlgorithmUnconstrained::SetParameters(OptimizerParameters parameters) {
    parameters_ = parameters;
    r_ = parameters.r ? *parameters.r : 0; // the array may be gone when the search starts
}

OptimizerResult OptimizerAlgorithmUnconstrained::StartOptimization(const double *knownOptimum,
                                                                   StopCriterionType criterion) {
    if (!function_ || !space_.lower_ || !space_.upper_) refuse("SetTask has not given a function and a box");
    const bool to_optimum = criterion == StopCriterionType::OptimalPoint;
    if (to_optimum && !knownOptimum) refuse("knownOptimum is null, and the criterion is OptimalPoint");
    const std::size_t n = at_least(1, "the dimension", space_.dimension_);
    const agp::Problem problem{agp::Point(space_.lower_.get(), n), agp::Point(space_.upper_.get(), n),
                               [this](agp::Point x) { return function_->Calculate(x.data()); }};
    agp::Options options = options_for(parameters_, r_, space_.dimension_);

    const auto trials = std::make_shared<std::vector<OptimizerSearchSequence::Trial>>();
    sequence_.trials_ = trials;
    options.run_to_limit |= to_optimum;
    options.observer = [&](const agp::Trial &trial) {
        trials->push_back({trial.x, trial.position, trial.value});
        return to_optimum && is_near(trial.x, knownOptimum, parameters_.eps);
    };
    std::optional<agp::Result> best;
    options.best_on_throw = &best;
    try {
        best = agp::solve(problem, options, agp::Threads{options.batch});
    } catch (...) {
        lipschitz_ = best ? best->lipschitz : 0;
        throw;
    }
    lipschitz_ = best->lipschitz;

    OptimizerResult result;
    OptimizerSolution &solution = result.solution_;
    solution.iterations_ = static_cast<int>(std::min<std::uint64_t>(best->iterations, INT_MAX));
    solution.value_ = best->value;
    solution.point_.reset(new double[n], utils::array_deleter<double>());
    std::copy(best->x.begin(), best->x.end(), solution.point_.get());
    for (const auto &trial : *trials) {
        if (trial.x == best->x) solution.position_ = trial.position;
    }
    return result;
}

} // namespace optimizercore
