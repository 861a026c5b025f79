// A crew of ranks.
#include "crew.hpp"
#include "ranks.hpp"

#include <numeric>

MPI_Comm test_comm;

bool crew::is_mpi() { return true; }
std::vector<uint32_t> crew::sizes() { return {usual_size()}; }

uint32_t crew::usual_size() {
    int size;
    PMPI_Comm_size(test_comm, &size);
    return size;
}

// Objectives ask for it, on threads that may not call MPI. The first call comes from main.
int crew::rank() {
    static const int own = [] {
        int rank;
        PMPI_Comm_rank(test_comm, &rank);
        return rank;
    }();
    return own;
}

std::vector<double> crew::gather(const std::vector<double> &words) {
    const int count = static_cast<int>(words.size());
    std::vector<int> counts(usual_size()), starts(usual_size());
    MPI_Request request;
    MPI_Iallgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, test_comm, &request);
    wait_politely(request);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    std::vector<double> all(starts.back() + counts.back());
    MPI_Iallgatherv(words.data(), count, MPI_DOUBLE, all.data(), counts.data(), starts.data(), MPI_DOUBLE,
                    test_comm, &request);
    wait_politely(request);
    return all;
}

agp_status crew::minimize(double (*f)(double), double a, double b, const agp_options *options,
                          agp_scheme scheme, uint32_t, agp_result *result) {
    return watched(test_comm, [&] { return agp_minimize_mpi(f, a, b, options, scheme, test_comm, result); });
}

agp_status crew::solve(const agp_problem *problem, const agp_options *options, agp_scheme scheme, uint32_t,
                       double *x, agp_result *result) {
    return watched(test_comm, [&] { return agp_solve_mpi(problem, options, scheme, test_comm, x, result); });
}

agp_status crew::pareto(const agp_problem *problem, const double *bounds, size_t count,
                        const agp_options *options, agp_scheme scheme, uint32_t, agp_trials *front,
                        agp_result *result) {
    return watched(test_comm, [&] {
        return agp_pareto_mpi(problem, bounds, count, options, scheme, test_comm, front, result);
    });
}
