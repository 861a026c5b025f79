// optimizercore: the curve search without constraints. In libagp_compat_threads.a.
#ifndef AGP_COMPAT_OPTIMIZER_ALGORITHM_UNCONSTRAINED_HPP
#define AGP_COMPAT_OPTIMIZER_ALGORITHM_UNCONSTRAINED_HPP

#include "detail/optimizer_algorithm.hpp"

namespace optimizercore {

class OptimizerAlgorithmUnconstrained : public detail::Algorithm {
public:
    void SetTask(OptimizerFunctionPtr function, OptimizerSpaceTransformation space);
    // This copies r[0].
    void SetParameters(OptimizerParameters parameters) { set_parameters(parameters, true); }

    // The last search's estimate, also when an exception ended it.
    double GetLipschitzConst() const { return estimates_.empty() ? 0 : estimates_.back(); }
};

} // namespace optimizercore

#endif
