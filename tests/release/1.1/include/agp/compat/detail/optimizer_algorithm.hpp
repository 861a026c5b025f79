// Not for direct use: what optimizercore's two searches share.
#ifndef AGP_COMPAT_DETAIL_OPTIMIZER_ALGORITHM_HPP
#define AGP_COMPAT_DETAIL_OPTIMIZER_ALGORITHM_HPP

#include "../CoreUtils.hpp"
#include "../OptimizerDataStructures.hpp"
#include "../OptimizerResult.hpp"
#include "../OptimizerSearchSequence.hpp"
#include "../OptimizerTask.hpp"

namespace optimizercore {
namespace detail {

class Algorithm {
public:
    // Replaces numberOfThreads until the next SetParameters.
    void SetThreadsNum(int threads) { parameters_.numberOfThreads = threads; }

    // knownOptimum is read only for OptimalPoint.
    OptimizerResult StartOptimization(const double *knownOptimum, StopCriterionType criterion);

    // The last search's trials, also when an exception ended it.
    OptimizerSearchSequence GetSearchSequence() const { return sequence_; }

protected:
    void set_parameters(OptimizerParameters parameters, bool has_one_function);

    OptimizerTask task_;
    std::vector<double> estimates_;

private:
    // Its `r` is null where r_ holds a copy.
    OptimizerParameters parameters_;
    double r_ = 0, reserve_ = 0;
    OptimizerSearchSequence sequence_;
};

} // namespace detail
} // namespace optimizercore

#endif
