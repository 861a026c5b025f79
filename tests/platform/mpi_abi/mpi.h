/* As much of MPI 5's standard ABI as a small host uses. Like the whole, it has no MPI_Comm_c2f. */
#define MPI_VERSION 5
#define MPI_ABI_VERSION 1

typedef struct MPI_ABI_Comm *MPI_Comm;
#define MPI_COMM_WORLD ((MPI_Comm)0x101)

int MPI_Init(int *argc, char ***argv);
int MPI_Finalize(void);
int MPI_Initialized(int *flag);
int MPI_Finalized(int *flag);
int MPI_Comm_toint(MPI_Comm comm);
