// Sweeps the chain of masses with default options, and prints what it finds beside the best known values.
#include "problems/control.hpp"
#include "problems/solve.hpp"

#include <iostream>

int main() try {
    using problems::Feedback;
    std::cout << "gains,bound,best_known,found,trials\n";
    for (const Feedback feedback : {Feedback::two_gains, Feedback::three_gains}) {
        const problems::Problem chain = problems::mass_chain(feedback);
        std::vector<double> bounds;
        for (const problems::FrontPoint &known : problems::best_known_front(feedback)) {
            bounds.push_back(known.bound);
        }
        const agp::Front front = agp::pareto(problems::to_agp(chain), bounds);
        for (const problems::FrontPoint &known : problems::best_known_front(feedback)) {
            const double found = problems::least_within(front, known.bound);
            std::cout << chain.dimension() << ',' << known.bound << ',' << known.minimum << ',' << found
                      << ',' << front.result.trials << '\n';
        }
    }
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
