// Hands the problems of c_examples/problems to the harness.
#include "problems/classes.hpp"
#include "problems/standard.hpp"
#ifdef WITH_CONTROL
#include "problems/control.hpp"
#endif

#include <cmath>

using problems::Family;
using problems::Problem;

// grounds/classes.py mirrors this struct.
struct Made {
    const Problem *problem;
    size_t dimension, constraints, budget;
    const double *lower, *upper, *solution;
    double minimum;
};

static const std::vector<Family> &families(const std::string &ground) {
    static const std::vector<Family> control = {
#ifdef WITH_CONTROL
        {"vibration-isolation", 2, 10'000, [](std::uint64_t) { return problems::vibration_isolation(); }},
        {"oscillation-damping", 4, 500'000, [](std::uint64_t) { return problems::oscillation_damping(); }},
#endif
    };
    return ground == "classes" ? problems::classes() : ground == "standard" ? problems::standard_functions() : control;
}

// NULL past the last.
extern "C" const char *agp_bench_family(const char *ground, size_t index) {
    return index < families(ground).size() ? families(ground)[index].name.c_str() : nullptr;
}

// The problem lasts as long as the process.
extern "C" void agp_bench_make(const char *ground, size_t index, size_t seed, Made *made) {
    const Family &family = families(ground)[index];
    const Problem &p = *new Problem(family.make(seed));
    *made = {&p, p.dimension(), p.constraints.size(), family.budget, p.lower.data(), p.upper.data(),
             p.minimisers[0].data(), p.minimum};
}

// The values after the first violated constraint are undefined.
extern "C" void agp_bench_evaluate(const Problem *problem, const double *x, double *values) {
    bool holds = true;
    for (const problems::Function &g : problem->constraints) {
        *values = holds ? g(x) : NAN;
        holds = *values++ <= 0;
    }
    *values = holds ? problem->objective(x) : NAN;
}

extern "C" bool agp_bench_hits(const Problem *problem, const double *x) { return problem->hit(x); }
