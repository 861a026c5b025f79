// Globalizer problems as agp problems. Header-only C++17.
#ifndef AGP_COMPAT_GLOBALIZER_HPP
#define AGP_COMPAT_GLOBALIZER_HPP

#include <agp.hpp>

namespace agp::compat {

/// Wraps any object with GetDimension(), GetBounds(lower, upper), GetNumberOfConstraints() and
/// CalculateFunctionals(x, number). The object is not copied, and must outlive the problem.
template <class Source> Problem globalizer_problem(Source &source) {
    const long long n = source.GetDimension(), constraints = source.GetNumberOfConstraints();
    if (n < 1 || constraints < 0) {
        throw Error(AGP_ERROR_ARGUMENT, "GetDimension() is " + std::to_string(n) +
                                            " and GetNumberOfConstraints() is " +
                                            std::to_string(constraints) + "; they must be at least 1 and 0");
    }
    const auto functional = [&source](int number) -> Function {
        return [&source, number](Point x) { return source.CalculateFunctionals(x.data(), number); };
    };
    const std::vector<double> corner(static_cast<std::size_t>(n));
    Problem problem{corner, corner, functional(static_cast<int>(constraints))};
    source.GetBounds(problem.lower.data(), problem.upper.data());
    for (int number = 0; number < constraints; ++number) problem.constraints.push_back(functional(number));
    return problem;
}

/// The problem would outlive a temporary.
template <class Source> Problem globalizer_problem(const Source &&source) = delete;

} // namespace agp::compat

#endif
