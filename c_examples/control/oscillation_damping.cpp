// Chooses four gains that damp two coupled masses with the least peak force. Most of the box is unstable,
// and there the responses do not exist: ordered constraints keep agp from ever asking for them.
#include "problems/control.hpp"
#include "report.hpp"

int main() {
    const problems::Problem problem = problems::oscillation_damping();

    agp::Options classic;
    classic.method = AGP_METHOD_CLASSIC;
    classic.r = 3;
    classic.max_trials = 400'000; // it closes in slowly on a minimum at the edge of a constraint

    const bool by_default = report("default", problem, {});
    return report("classic", problem, classic) && by_default ? 0 : 1;
}
