// optimizercore: what all its headers use.
#ifndef AGP_COMPAT_OPTIMIZER_CORE_GLOBAL_HPP
#define AGP_COMPAT_OPTIMIZER_CORE_GLOBAL_HPP

#include <memory>

// Callers declare these classes ahead and pass them between objects, so they keep their names, and the layouts
// of release 1.1. Two had another layout in 1.0. Their inline members carry this mark, which renames them, so
// that the linker cannot take those of 1.0 in their place.
#if defined(__GNUC__) && !defined(_MSC_VER)
#define AGP_DETAIL_SINCE_1_1 __attribute__((abi_tag("v1_1")))
#else
#define AGP_DETAIL_SINCE_1_1
#endif
#define AGP_DETAIL_IMPLICIT_MEMBERS(Class)                                                                   \
    AGP_DETAIL_SINCE_1_1 Class() = default;                                                                  \
    AGP_DETAIL_SINCE_1_1 Class(const Class &) = default;                                                     \
    AGP_DETAIL_SINCE_1_1 Class(Class &&) = default;                                                          \
    AGP_DETAIL_SINCE_1_1 Class &operator=(const Class &) = default;                                          \
    AGP_DETAIL_SINCE_1_1 Class &operator=(Class &&) = default;                                               \
    AGP_DETAIL_SINCE_1_1 ~Class() = default

namespace optimizercore {

// These point to arrays.
using SharedVector = std::shared_ptr<double>;
using SharedIntVector = std::shared_ptr<int>;

} // namespace optimizercore

using optimizercore::SharedVector;

#endif
