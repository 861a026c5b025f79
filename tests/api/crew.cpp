// A crew of threads.
#include "crew.hpp"

bool crew::is_mpi() { return false; }
std::vector<uint32_t> crew::sizes() { return {1, 2, 3, 4, 8}; }
uint32_t crew::usual_size() { return 3; }
int crew::rank() { return 0; }
std::vector<double> crew::gather(const std::vector<double> &words) { return words; }

agp_status crew::minimize(double (*f)(double), double a, double b, const agp_options *options,
                          agp_scheme scheme, uint32_t workers, agp_result *result) {
    return agp_minimize_threads(f, a, b, options, scheme, workers, result);
}

agp_status crew::solve(const agp_problem *problem, const agp_options *options, agp_scheme scheme,
                       uint32_t workers, double *x, agp_result *result) {
    return agp_solve_threads(problem, options, scheme, workers, x, result);
}

agp_status crew::pareto(const agp_problem *problem, const double *bounds, size_t count,
                        const agp_options *options, agp_scheme scheme, uint32_t workers, agp_trials *front,
                        agp_result *result) {
    return agp_pareto(problem, bounds, count, options, scheme, workers, front, result);
}
