// The curve search in N variables under the names of optimizercore. In libagp_compat_threads.a.
#ifndef AGP_COMPAT_OPTIMIZER_ALGORITHM_UNCONSTRAINED_HPP
#define AGP_COMPAT_OPTIMIZER_ALGORITHM_UNCONSTRAINED_HPP

#include <memory>
#include <utility>
#include <vector>

enum class MapType { Simple = 1, Linear = 2, Noninjective = 3 };

namespace optimizercore {

enum class StopCriterionType { OptimalPoint, Precision };
enum class LocalTuningMode { None, Maximum, Adaptive };

namespace utils {
template <class T> struct array_deleter {
    void operator()(const T *array) const { delete[] array; }
};
} // namespace utils

// Points to an array.
using SharedVector = std::shared_ptr<double>;

// Override either form of Calculate.
class OptimizerFunction {
public:
    virtual ~OptimizerFunction() = default;
    virtual double Calculate(const double *x);
    virtual double Calculate(const double *x) const;
};
using OptimizerFunctionPtr = std::shared_ptr<OptimizerFunction>;

// The box.
class OptimizerSpaceTransformation {
public:
    OptimizerSpaceTransformation() = default;
    OptimizerSpaceTransformation(SharedVector lower, SharedVector upper, int dimension)
        : lower_(std::move(lower)), upper_(std::move(upper)), dimension_(dimension) {}

private:
    friend class OptimizerAlgorithmUnconstrained;
    SharedVector lower_, upper_;
    int dimension_ = 0;
};

struct OptimizerParameters {
    int maxIterationsNumber = 10000; // rounds of numberOfThreads trials
    int numberOfThreads = 1;
    double eps = 0.01;          // Precision: a fraction of each side. OptimalPoint: in units of x.
    double *r = nullptr;        // SetParameters reads r[0]; null: the method's choice
    double *reserves = nullptr; // unused, as there are no constraints
    int algDimention = 0;       // 0, or the dimension of the box
    int localExponent = 15;
    int localMixParameter = 0; // 0 to 20: never local to always local
    int localAlgStartIterationNumber = 0;
    bool localVerification = false; // finish with a Hooke-Jeeves search
    LocalTuningMode localTuningMode = LocalTuningMode::None;
    MapType mapType = MapType::Simple;
    int mapTightness = 12; // the curve's density, 6 to 20
    int numberOfMaps = 1;  // unused
};

// The best trial.
class OptimizerSolution {
public:
    int GetIterationsCount() const { return iterations_; }
    double GetOptimumValue() const { return value_; }
    SharedVector GetOptimumPoint() const { return point_; }
    double GetOneDimOptimumPoint() const { return position_; }

private:
    friend class OptimizerAlgorithmUnconstrained;
    int iterations_ = 0;
    double value_ = 0, position_ = 0;
    SharedVector point_;
};

class OptimizerResult {
public:
    OptimizerSolution GetSolution() const { return solution_; }

private:
    friend class OptimizerAlgorithmUnconstrained;
    OptimizerSolution solution_;
};

// The trials in the order made. An index out of range throws std::out_of_range.
class OptimizerSearchSequence {
public:
    int GetSize() const { return trials_ ? static_cast<int>(trials_->size()) : 0; }
    void GetPoint(int index, double *x) const;
    double GetOneDimPoint(int index) const { return at(index).position; }
    double GetValue(int index) const { return at(index).value; }

private:
    friend class OptimizerAlgorithmUnconstrained;
    struct Trial {
        std::vector<double> x;
        double position, value;
    };
    const Trial &at(int index) const;

    // Shared, because callers write GetSearchSequence().GetValue(i) in loops.
    std::shared_ptr<const std::vector<Trial>> trials_;
};

class OptimizerAlgorithmUnconstrained {
public:
    void SetTask(OptimizerFunctionPtr function, OptimizerSpaceTransformation space);
    void SetParameters(OptimizerParameters parameters);
    // Replaces numberOfThreads until the next SetParameters.
    void SetThreadsNum(int threads) { parameters_.numberOfThreads = threads; }

    // knownOptimum is read only for OptimalPoint.
    OptimizerResult StartOptimization(const double *knownOptimum, StopCriterionType criterion);

    // These describe the last search, also when an exception ended it.
    double GetLipschitzConst() const { return lipschitz_; }
    OptimizerSearchSequence GetSearchSequence() const { return sequence_; }

private:
    OptimizerFunctionPtr function_;
    OptimizerSpaceTransformation space_;
    OptimizerParameters parameters_;
    double r_ = 0, lipschitz_ = 0;
    OptimizerSearchSequence sequence_;
};

} // namespace optimizercore

#endif
