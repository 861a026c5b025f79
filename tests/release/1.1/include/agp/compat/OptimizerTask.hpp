// optimizercore: a problem with constraints.
#ifndef AGP_COMPAT_OPTIMIZER_TASK_HPP
#define AGP_COMPAT_OPTIMIZER_TASK_HPP

#include "OptimizerSpaceTransformation.hpp"

namespace optimizercore {

class OptimizerTask {
public:
    OptimizerTask() = default;
    // `functions` points to an array: the constraints, and then the objective.
    OptimizerTask(std::shared_ptr<OptimizerFunctionPtr> functions, unsigned constraints, unsigned dimension,
                  SharedVector lower, SharedVector upper)
        : functions_(std::move(functions)), constraints_(constraints),
          space_(std::move(lower), std::move(upper), static_cast<int>(dimension)) {}

    std::shared_ptr<OptimizerFunctionPtr> GetTaskFunctions() const { return functions_; }
    unsigned GetNumberOfRestrictions() const { return constraints_; }
    unsigned GetTaskDimension() const { return static_cast<unsigned>(space_.GetDomainDimension()); }
    unsigned GetTaskDimention() const { return GetTaskDimension(); } // as older callers spell it
    OptimizerSpaceTransformation GetSpaceTransformation() const { return space_; }

    // The known minimiser. It is only kept for the caller.
    SharedVector GetOptimumPoint() const { return optimum_; }
    void SetOptimumPoint(SharedVector point) { optimum_ = std::move(point); }

private:
    std::shared_ptr<OptimizerFunctionPtr> functions_;
    unsigned constraints_ = 0;
    OptimizerSpaceTransformation space_;
    SharedVector optimum_;
};

} // namespace optimizercore

#endif
