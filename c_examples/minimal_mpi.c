/* mpirun -n 4 ./minimal_mpi: each round evaluates one point on each rank, and every rank gets the answer. */
#include <agp_mpi.h>
#include <math.h>
#include <stdio.h>

static double f(double x) { return sin(x) + sin(10 * x / 3); }

int main(int argc, char **argv) {
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);

    agp_result best;
    agp_status status = agp_minimize_mpi(f, 2.7, 7.5, NULL, AGP_SCHEME_BATCH, MPI_COMM_WORLD, &best);
    if (status != AGP_OK) {
        fprintf(stderr, "rank %d: %s\n", rank, agp_last_error());
    } else if (rank == 0) {
        printf("f(%.4f) = %.4f\n", best.x, best.value);
    }

    MPI_Finalize();
    return status != AGP_OK;
}
