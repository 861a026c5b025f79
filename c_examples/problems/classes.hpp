// Seeded generators of the random classes on which Lipschitz global optimisers are compared.
// They follow the classes' definitions; they do not reproduce the published instances.
#ifndef AGP_PROBLEMS_CLASSES_HPP
#define AGP_PROBLEMS_CLASSES_HPP

#include "problems/problem.hpp"

namespace problems {

// A trigonometric polynomial of degree 13 on [0, 1].
Problem hill(std::uint64_t seed);

// Ten narrow wells on [0, 10].
Problem shekel(std::uint64_t seed);

// Minus the length of a vector of two double Fourier sums, on [0, 1]^2.
Problem grishagin(std::uint64_t seed);

enum class Difficulty { simple, hard };

// Gaviano, Kvasov, Lera and Sergeyev's paraboloid on [-1, 1]^n with nine smooth basins cut in, the deepest
// of value -1. Throws std::invalid_argument unless n is 2, 3, 4 or 5.
Problem gkls(std::size_t n, Difficulty difficulty, std::uint64_t seed);

// The eleven classes: hill, shekel, grishagin, gkls-simple-2, gkls-hard-2, ... gkls-hard-5.
const std::vector<Family> &classes();

} // namespace problems

#endif
