// Finds the answers of generated problems by brute force, independently of the library under test.
#ifndef AGP_PROBLEMS_LOCATE_HPP
#define AGP_PROBLEMS_LOCATE_HPP

#include "problems/problem.hpp"

namespace problems {

// The local minimiser that a compass search reaches from x. Steps are fractions of each side.
Point polish(const Problem &problem, Point x, double longest_step);

// Fills in the answer of an unconstrained problem, polishing every local minimum of a grid of `cells` cells
// a side. The grid must be finer than the narrowest basin.
Problem locate(Problem problem, std::size_t cells);

} // namespace problems

#endif
