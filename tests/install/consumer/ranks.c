#include <agp_mpi.h>

static double f(double x) { return (x + 0.6) * (x + 0.6); }

int main(int argc, char **argv) {
    int ranks;
    agp_result best;
    MPI_Init(&argc, &argv);
    /* A program linked to another MPI than its launcher's finds itself alone. */
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    agp_status status = agp_minimize_mpi(f, -1, 2, NULL, AGP_SCHEME_BATCH, MPI_COMM_WORLD, &best);
    MPI_Finalize();
    return !(ranks == 2 && status == AGP_OK && f(best.x) < 1e-6);
}
