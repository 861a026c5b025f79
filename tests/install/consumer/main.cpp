#include <agp.hpp>
#include <cmath>

int main() {
    const double centre = 0.3;
    const agp::Result best = agp::minimize([centre](double x) { return std::abs(x - centre); }, -1, 2);
    if (!(best.value < 1e-3)) return 1;

    // The C++ runtime and agp's share one unwinder.
    try {
        agp::minimize([](double x) -> double { throw x; }, -1, 2, {}, agp::Threads{2});
    } catch (double) {
        return 0;
    }
    return 1;
}
