// A caller's header that declares agp's types ahead. Later releases compile it with AGP_NO_INLINE_NAMESPACE.
namespace agp {
struct Problem;
struct Options;
struct Result;
} // namespace agp
agp::Result fit(const agp::Problem &problem, const agp::Options &options);

#include <agp/compat/globalizer.hpp>

agp::Result fit(const agp::Problem &problem, const agp::Options &options) { return agp::solve(problem, options); }

int main() { return fit({{-2}, {1}, [](agp::Point x) { return x[0]; }}, {}).value > -1.99; }
