#include "problems/locate.hpp"

#include <algorithm>
#include <cmath>

namespace problems {

Point polish(const Problem &problem, Point x, double longest_step) {
    double step = longest_step, value = problem.objective(x.data());
    while (step > 1e-10) {
        const double before = value;
        for (std::size_t i = 0; i < x.size(); i++) {
            for (const double move : {step, -step}) {
                const double from = x[i], low = problem.lower[i], high = problem.upper[i];
                x[i] = std::clamp(from + move * (high - low), low, high);
                const double moved = problem.objective(x.data());
                if (moved < value) {
                    value = moved;
                    break;
                }
                x[i] = from;
            }
        }
        // Growing again keeps a search that has slipped past a saddle from creeping on in tiny steps.
        step = value < before ? std::min(2 * step, longest_step) : step / 2;
    }
    return x;
}

Problem locate(Problem problem, std::size_t cells) {
    const std::size_t n = problem.dimension(), side = cells + 1;
    std::size_t nodes = 1;
    for (std::size_t i = 0; i < n; i++) {
        nodes *= side;
    }
    Point x(n);
    const auto go_to = [&](std::size_t node) {
        for (std::size_t i = 0; i < n; i++, node /= side) {
            x[i] = problem.lower[i] + (problem.upper[i] - problem.lower[i]) * (node % side) / cells;
        }
    };
    std::vector<double> values(nodes);
    for (std::size_t node = 0; node < nodes; node++) {
        go_to(node);
        values[node] = problem.objective(x.data());
    }
    const auto has_lower_neighbour = [&](std::size_t node) {
        for (std::size_t stride = 1; stride < nodes; stride *= side) {
            const std::size_t at = node / stride % side;
            if ((at > 0 && values[node - stride] < values[node]) ||
                (at < cells && values[node + stride] < values[node])) {
                return true;
            }
        }
        return false;
    };

    problem.minimum = HUGE_VAL;
    for (std::size_t node = 0; node < nodes; node++) {
        if (has_lower_neighbour(node)) {
            continue;
        }
        go_to(node);
        const Point local = polish(problem, x, 0.5 / cells);
        const double value = problem.objective(local.data());
        if (value < problem.minimum) {
            problem.minimum = value;
            problem.minimisers = {local};
        }
    }
    return problem;
}

} // namespace problems
