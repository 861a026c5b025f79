/* Stands in for libmpi_abi. It has no version text of its own, so agp reads that of the MPI it was built for. */
#include "mpi.h"

#include <stdint.h>

static int started, ended;

int MPI_Init(int *argc, char ***argv) { return (void)argc, (void)argv, started = 1, 0; }
int MPI_Finalize(void) { return ended = 1, 0; }
int MPI_Initialized(int *flag) { return *flag = started, 0; }
int MPI_Finalized(int *flag) { return *flag = ended, 0; }
int MPI_Comm_toint(MPI_Comm comm) { return (int)(intptr_t)comm; }
