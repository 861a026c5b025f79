// Compares the default and the classic method on 100 functions of a random class, by the share that each has
// solved after a number of trials. To plot the curves:
//     operating_characteristics curves.csv gkls-hard-2
//     python3 c_examples/problems/plot_curves.py --log curves.csv curves.png
#include "problems/classes.hpp"
#include "problems/solve.hpp"

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <iostream>

constexpr int instances = 100;

// The trials to the first hit, in rising order, on the instances that the method solves.
static std::vector<std::uint64_t> first_hits(const problems::Family &family, agp_method method) {
    agp::Options options;
    options.method = method;
    options.max_trials = family.budget;
    std::vector<std::uint64_t> trials;
    for (int seed = 0; seed < instances; seed++) {
        const problems::Problem problem = family.make(seed);
        const auto arrival =
            problems::search_until(problem, options, [&](const double *x) { return problem.hit(x); });
        if (arrival.reached) {
            trials.push_back(arrival.trials);
        }
    }
    std::sort(trials.begin(), trials.end());
    return trials;
}

int main(int argc, char **argv) {
    const std::string name = argc == 3 ? argv[2] : "grishagin";
    const auto &classes = problems::classes();
    const auto family = std::find_if(classes.begin(), classes.end(), [&](auto &c) { return c.name == name; });
    std::ofstream curves((argc == 2 || argc == 3) && family != classes.end() ? argv[1] : "");
    if (!curves) {
        std::cerr << "usage: " << argv[0]
                  << " CURVES.csv [CLASS], with a file that can be written, and one of\n";
        for (const problems::Family &known : classes) {
            std::cerr << "    " << known.name << '\n';
        }
        return 2;
    }

    const auto by_default = first_hits(*family, AGP_METHOD_AUTO),
               classic = first_hits(*family, AGP_METHOD_CLASSIC);
    curves << name << ",trials,functions solved of " << instances << '\n';
    for (const auto &[method, hits] : {std::pair{"default", by_default}, {"classic", classic}}) {
        for (std::size_t solved = 1; solved <= hits.size(); solved++) {
            curves << method << ',' << hits[solved - 1] << ',' << solved << '\n';
        }
    }
    std::cout << name << ": functions solved of " << instances << "\n  trials  default  classic\n";
    for (std::uint64_t trials = 10; trials < 2 * family->budget; trials *= 2) {
        const auto solved = [&](auto &hits) {
            return std::upper_bound(hits.begin(), hits.end(), trials) - hits.begin();
        };
        std::cout << std::setw(8) << std::min(trials, family->budget) << std::setw(9) << solved(by_default)
                  << std::setw(9) << solved(classic) << '\n';
    }
    return by_default.size() == instances && curves.flush() ? 0 : 1;
}
