// optimizercore: the curve search with constraints. In libagp_compat_threads.a.
#ifndef AGP_COMPAT_OPTIMIZER_ALGORITHM_HPP
#define AGP_COMPAT_OPTIMIZER_ALGORITHM_HPP

#include "detail/optimizer_algorithm.hpp"

namespace optimizercore {

class OptimizerAlgorithm : public detail::Algorithm {
public:
    void SetTask(OptimizerTask task) { task_ = std::move(task); }
    // The array `r` is read when the search starts, since its length depends on the task.
    void SetParameters(OptimizerParameters parameters) { set_parameters(parameters, false); }

    // The last search's estimate for a constraint, or after them for the objective.
    double GetLipschitzConst(int function) const { return estimates_.at(static_cast<unsigned>(function)); }
};

} // namespace optimizercore

#endif
