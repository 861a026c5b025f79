// Who evaluates. The promises are written once, and linked with threads here and with ranks in tests/mpi.
#ifndef AGP_TESTS_CREW_HPP
#define AGP_TESTS_CREW_HPP

#include <agp.h>

#include <vector>

namespace crew {

// Whether the workers are MPI ranks. If so their number is the communicator's, whatever a call asks for.
bool is_mpi();

// The numbers of workers to try, and the one for tests that try no other.
std::vector<uint32_t> sizes();
uint32_t usual_size();

// This process's place among those that take part, and all their words, one process after another.
int rank();
std::vector<double> gather(const std::vector<double> &words);

agp_status minimize(double (*f)(double), double a, double b, const agp_options *options, agp_scheme scheme,
                    uint32_t workers, agp_result *result);
agp_status solve(const agp_problem *problem, const agp_options *options, agp_scheme scheme, uint32_t workers,
                 double *x, agp_result *result);
agp_status pareto(const agp_problem *problem, const double *bounds, size_t count, const agp_options *options,
                  agp_scheme scheme, uint32_t workers, agp_trials *front, agp_result *result);

} // namespace crew

#endif
