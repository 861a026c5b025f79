// Chooses the stiffness and damping that isolate one mass with the least peak force.
#include "problems/control.hpp"
#include "report.hpp"

int main() {
    const problems::Problem problem = problems::vibration_isolation();

    agp::Options classic;
    classic.method = AGP_METHOD_CLASSIC;
    classic.r = 2.3;
    classic.eps_rel = 0.01;

    const bool by_default = report("default", problem, {});
    return report("classic", problem, classic) && by_default ? 0 : 1;
}
