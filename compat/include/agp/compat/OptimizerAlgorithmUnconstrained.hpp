// optimizercore: the curve search without constraints. In libagp_compat_threads.a.
#ifndef AGP_COMPAT_OPTIMIZER_ALGORITHM_UNCONSTRAINED_HPP
#define AGP_COMPAT_OPTIMIZER_ALGORITHM_UNCONSTRAINED_HPP

#include "detail/optimizer_algorithm.hpp"

namespace optimizercore {

class OptimizerAlgorithmUnconstrained : public detail::Algorithm {
public:
    AGP_DETAIL_IMPLICIT_MEMBERS(OptimizerAlgorithmUnconstrained);

    AGP_DETAIL_SINCE_1_1 void SetTask(OptimizerFunctionPtr function, OptimizerSpaceTransformation space) {
        set_task(std::move(function), space);
    }
    // This copies r[0].
    AGP_DETAIL_SINCE_1_1 void SetParameters(OptimizerParameters parameters) {
        set_parameters(parameters, true);
    }

    // The last search's estimate, also when an exception ended it.
    AGP_DETAIL_SINCE_1_1 double GetLipschitzConst() const { return estimates_.empty() ? 0 : estimates_.back(); }
};

} // namespace optimizercore

#endif
