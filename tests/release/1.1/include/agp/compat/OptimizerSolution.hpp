// optimizercore: the trial that a search returns.
#ifndef AGP_COMPAT_OPTIMIZER_SOLUTION_HPP
#define AGP_COMPAT_OPTIMIZER_SOLUTION_HPP

#include "OptimizerCoreGlobal.hpp"

namespace optimizercore {

namespace detail {
class Algorithm;
}

class OptimizerSolution {
public:
    int GetIterationsCount() const { return iterations_; }
    double GetOptimumValue() const { return value_; }
    SharedVector GetOptimumPoint() const { return point_; }
    double GetOneDimOptimumPoint() const { return position_; }

private:
    friend class detail::Algorithm;
    int iterations_ = 0;
    double value_ = 0, position_ = 0;
    SharedVector point_;
};

} // namespace optimizercore

#endif
