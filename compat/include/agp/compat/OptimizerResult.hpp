// optimizercore: what a search found, and what it cost.
#ifndef AGP_COMPAT_OPTIMIZER_RESULT_HPP
#define AGP_COMPAT_OPTIMIZER_RESULT_HPP

#include <vector>

#include "OptimizerSolution.hpp"

namespace optimizercore {

class OptimizerResult {
public:
    AGP_DETAIL_IMPLICIT_MEMBERS(OptimizerResult);

    OptimizerSolution GetSolution() const { return solution_; }

    // The functions are the constraints, and then the objective. Another number throws std::out_of_range.
    int GetNumberOfFunctionals() const { return static_cast<int>(calculations_.size()); }
    int GetNumberOfCalculations(int function) const {
        return calculations_.at(static_cast<unsigned>(function));
    }

private:
    friend class detail::Algorithm;
    OptimizerSolution solution_;
    std::vector<int> calculations_;
};

} // namespace optimizercore

#endif
