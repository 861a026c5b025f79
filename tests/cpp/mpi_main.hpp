// The main of a GoogleTest program under mpirun. Tests use EXPECT, so that no rank leaves the others.
#pragma once

#include <gtest/gtest.h>
#include <mpi.h>

inline int rank, ranks;

inline int sum_over_ranks(int mine) {
    int sum = 0;
    MPI_Allreduce(&mine, &sum, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    return sum;
}

inline double on_root(double mine) {
    MPI_Bcast(&mine, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return mine;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    testing::GTEST_FLAG(brief) = true;
    testing::InitGoogleTest(&argc, argv);
    const int failed = RUN_ALL_TESTS();
    MPI_Finalize();
    return failed;
}
