/* agp under MPI. Every call is collective over comm, which may be any intracommunicator, and
 * every rank gets the same status and result. The host initialises and finalises MPI. */
#ifndef AGP_MPI_H
#define AGP_MPI_H

#include <mpi.h>

#include "agp.h"

/* Not part of the interface. MPI_Comm_c2f may abort while MPI is not running; the library
 * reports that state itself, before it looks at the handle. */
static inline int32_t agp_detail_comm_handle(MPI_Comm comm) {
    int initialized = 0, finalized = 0;
    MPI_Initialized(&initialized);
    MPI_Finalized(&finalized);
    if (!initialized || finalized || comm == (MPI_Comm)0) return -1;
#if defined(MPI_ABI_VERSION) && MPI_VERSION >= 5
    /* The standard ABI has no Fortran handles. */
    return (int32_t)MPI_Comm_toint(comm);
#else
    return (int32_t)MPI_Comm_c2f(comm);
#endif
}

/* agp_minimize on the ranks of comm. */
static inline agp_status agp_minimize_mpi(double (*f)(double), double a, double b, const agp_options *options,
                                          agp_scheme scheme, MPI_Comm comm, agp_result *result) {
    return agp_minimize_mpi_f(f, a, b, options, scheme, agp_detail_comm_handle(comm), result);
}

/* agp_solve on the ranks of comm. */
static inline agp_status agp_solve_mpi(const agp_problem *problem, const agp_options *options,
                                       agp_scheme scheme, MPI_Comm comm, double *x, agp_result *result) {
    return agp_solve_mpi_f(problem, options, scheme, agp_detail_comm_handle(comm), x, result);
}

/* agp_solve_mpi for functions that are themselves MPI programs. The ranks of comm are split into groups
 * of any sizes, and each rank passes its own. All ranks of a group call the functions at the same point, on
 * their calling threads, and its rank 0's values count. agp sends nothing on group. */
static inline agp_status agp_solve_mpi_groups(const agp_problem *problem, const agp_options *options,
                                              agp_scheme scheme, MPI_Comm comm, MPI_Comm group, double *x,
                                              agp_result *result) {
    return agp_solve_mpi_groups_f(problem, options, scheme, agp_detail_comm_handle(comm),
                                  agp_detail_comm_handle(group), x, result);
}

/* agp_pareto on the ranks of comm. */
static inline agp_status agp_pareto_mpi(const agp_problem *problem, const double *bounds, size_t count,
                                        const agp_options *options, agp_scheme scheme, MPI_Comm comm,
                                        agp_trials *front, agp_result *result) {
    return agp_pareto_mpi_f(problem, bounds, count, options, scheme, agp_detail_comm_handle(comm), front,
                            result);
}

#endif
