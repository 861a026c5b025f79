// optimizercore: helpers for arrays.
#ifndef AGP_COMPAT_CORE_UTILS_HPP
#define AGP_COMPAT_CORE_UTILS_HPP

#include <algorithm>
#include <cmath>

#include "OptimizerCoreGlobal.hpp"

namespace optimizercore {
namespace utils {

template <class T> struct array_deleter {
    void operator()(const T *array) const { delete[] array; }
};

// The largest difference between the coordinates of two points.
inline double NormNDimMax(const double *a, const double *b, int n) {
    double largest = 0;
    for (int i = 0; i < n; ++i) largest = (std::max)(largest, std::abs(a[i] - b[i]));
    return largest;
}

} // namespace utils
} // namespace optimizercore

#endif
