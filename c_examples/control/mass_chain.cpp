// The Pareto front of a chain of ten masses: the first mass's displacement, J1, against the springs'
// stretch, J2. To plot it:
//     mass_chain front.csv && python3 c_examples/problems/plot_curves.py front.csv front.png
#include "problems/control.hpp"
#include "problems/solve.hpp"

#include <fstream>
#include <iostream>

int main(int argc, char **argv) {
    std::ofstream curves(argc == 2 ? argv[1] : "");
    if (!curves) {
        std::cerr << "usage: " << argv[0] << " FRONT.csv (a file that can be written)\n";
        return 2;
    }
    const auto feedback = problems::Feedback::two_gains;
    agp::Options options;
    options.max_trials = 10'000;
    const agp::Front front =
        agp::pareto(problems::to_agp(problems::mass_chain(feedback)), {1, 1.4, 2, 2.8, 4, 5.6, 8}, options);

    curves << "Pareto front,J1: peak displacement,J2: peak stretch\n";
    for (const agp::Trial &point : front.points) {
        curves << "two gains," << point.values[1] << ',' << point.value << '\n';
    }
    std::cout << front.points.size() << " non-dominated points from " << front.result.trials << " trials\n";
    bool close = true;
    for (const auto [bound, known] : problems::best_known_front(feedback)) {
        const double found = problems::least_within(front, bound);
        std::cout << "J1 <= " << bound << ": J2 = " << found << " (best known: " << known << ")\n";
        close = close && found <= 1.01 * known;
    }
    return close && curves.flush() ? 0 : 1;
}
