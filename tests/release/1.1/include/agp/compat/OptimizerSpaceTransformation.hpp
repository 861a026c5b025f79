// optimizercore: the box.
#ifndef AGP_COMPAT_OPTIMIZER_SPACE_TRANSFORMATION_HPP
#define AGP_COMPAT_OPTIMIZER_SPACE_TRANSFORMATION_HPP

#include <utility>

#include "OptimizerFunction.hpp"

namespace optimizercore {

class OptimizerSpaceTransformation {
public:
    OptimizerSpaceTransformation() = default;
    OptimizerSpaceTransformation(SharedVector lower, SharedVector upper, int dimension)
        : lower_(std::move(lower)), upper_(std::move(upper)), dimension_(dimension) {}

    SharedVector GetLeftDomainBound() const { return lower_; }
    SharedVector GetRightDomainBound() const { return upper_; }
    int GetDomainDimension() const { return dimension_; }

private:
    SharedVector lower_, upper_;
    int dimension_ = 0;
};

} // namespace optimizercore

#endif
