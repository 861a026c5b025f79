// The headers as C++11, and both archives in one program that never starts MPI.
#include <agp/compat/OptimizerAlgorithmUnconstrained.hpp>
#include <agp/compat/global_optimization.h>
#include <agp/compat/global_search.h>
#include <agp/compat/ops_omp.h>

#include <cmath>
#include <stdexcept>
#include <string>

#include "check.h"

int main() {
    const double pi = std::acos(-1);
    double inter[2] = {0, 6}, x = 0, y = 0;
    CHECK(std::abs(GSA(inter, std::cos, 2, 1e-3) - pi) < 1e-3);
    CHECK(std::abs(getGlobalMinimumOnSegment(0, -10, 10, function_3, 100, 2, 0.1).x - 3) < 0.1);

    parallel_global_search(std::cos, 0, 6, 1000, 1e-3, x, y); // from the archive named first
    CHECK(std::abs(x - pi) < 1e-3);

    std::string message;
    try {
        segment_split(std::cos, 0, 6, 1000, 1e-3, x, y);
    } catch (const std::runtime_error &error) {
        message = error.what();
    }
    CHECK(message.find("MPI") != std::string::npos);
}
