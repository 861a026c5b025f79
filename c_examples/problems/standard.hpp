// Test functions from the literature, in 2 to 10 variables: smooth, non-smooth and constrained.
#ifndef AGP_PROBLEMS_STANDARD_HPP
#define AGP_PROBLEMS_STANDARD_HPP

#include "problems/problem.hpp"

namespace problems {

// One family per function, named with its dimension, such as hartmann-6. The seed shifts the usual box along
// every axis, so that no method gains from sampling the centre or another fixed point. Where the function
// has lower values beyond its usual box, the shifted box is cut back to that one.
const std::vector<Family> &standard_functions();

} // namespace problems

#endif
