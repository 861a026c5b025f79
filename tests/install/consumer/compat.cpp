#include <agp/compat/global_search.h>
#ifdef RANKS
#include <mpi.h>
#endif

int main() {
    double x = 0, value = 1;
#ifdef RANKS
    MPI_Init(nullptr, nullptr);
#endif
    parallel_global_search([](double t) { return (t - 0.3) * (t - 0.3); }, -1, 2, 1000, 0.01, x, value);
#ifdef RANKS
    MPI_Finalize();
#endif
    return !(value <= 1e-4 && x > 0);
}
