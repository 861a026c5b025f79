// optimizercore: the pointers that all its headers use.
#ifndef AGP_COMPAT_OPTIMIZER_CORE_GLOBAL_HPP
#define AGP_COMPAT_OPTIMIZER_CORE_GLOBAL_HPP

#include <memory>

namespace optimizercore {

// These point to arrays.
using SharedVector = std::shared_ptr<double>;
using SharedIntVector = std::shared_ptr<int>;

} // namespace optimizercore

using optimizercore::SharedVector;

#endif
