// A test problem together with its answer.
#ifndef AGP_PROBLEMS_PROBLEM_HPP
#define AGP_PROBLEMS_PROBLEM_HPP

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace problems {

inline constexpr double pi = 3.14159265358979323846;

using Point = std::vector<double>;
using Function = std::function<double(const double *x)>; // may be called from several threads at once

struct Problem {
    Point lower, upper;
    Function objective;
    std::vector<Function> constraints = {}; // g(x) <= 0; each is defined only where the earlier ones hold
    std::vector<Point> minimisers = {};     // all the global ones
    double minimum = 0;

    std::size_t dimension() const { return lower.size(); }
    bool feasible(const double *x) const;

    // The distance to the nearest minimiser in the worst coordinate, as a fraction of that side of the box.
    double error(const double *x) const;

    // Whether a trial at x counts as finding the minimum: it is feasible, and its error is at most 1%
    // (0.01% in one variable).
    bool hit(const double *x) const;
};

// Problems of one kind, numbered by seed. A seed gives the same problem on every platform, up to rounding.
struct Family {
    std::string name;
    std::size_t dimension;
    std::uint64_t budget; // the trials after which a search counts as having failed
    std::function<Problem(std::uint64_t seed)> make;
};

} // namespace problems

#endif
