/* Rank 0 runs out of memory, and every rank gets the error with the best point. */
#include "../guest/check.h"

#include <agp_mpi.h>

int main(int argc, char **argv) {
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    if (rank == 0) {
        leave_spare(4800 << 10);
    }
    EACH_METHOD(method) {
        EACH_SCHEME(scheme) {
            agp_options options;
            agp_options_init(&options);
            options.method = method;
            options.run_to_limit = true;
            agp_result result;
            CHECK(agp_minimize_mpi(cos, 0, 9, &options, scheme, MPI_COMM_WORLD, &result) == AGP_ERROR_MEMORY);
            CHECK(result.trials > 100 && result.value == cos(result.x) && result.value < -0.99);
        }
    }
    /* MPI may need memory to end. */
    leave_spare(1 << 30);
    MPI_Finalize();
    return 0;
}
