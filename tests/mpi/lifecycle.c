/* Calls the library before MPI_Init, while MPI runs, and after MPI_Finalize. With FOREIGN defined, this
 * program was built against another MPI than the library, which must then refuse all three. */
#include <agp_mpi.h>

#include <stdio.h>
#include <string.h>

static double square(double x) { return x * x; }

/* Returns 1 unless every scheme gets an error that names `cause`, or succeeds if there is none. */
static int check(const char *cause) {
#ifdef FOREIGN
    cause = "built for";
#endif
    for (agp_scheme scheme = AGP_SCHEME_BATCH; scheme <= AGP_SCHEME_ASYNC; ++scheme) {
        agp_result result;
        const agp_status status = agp_minimize_mpi(square, -1, 2, NULL, scheme, MPI_COMM_WORLD, &result);
        if (cause ? status != AGP_ERROR_MPI || !strstr(agp_last_error(), cause) : status != AGP_OK) {
            printf("%s: '%s', where '%s' was due\n", agp_status_name(status), agp_last_error(),
                   cause ? cause : "");
            return 1;
        }
    }
    return 0;
}

int main(int argc, char **argv) {
    int failures = check("not initialised");
    MPI_Init(&argc, &argv);
    failures += check(NULL);
    MPI_Finalize();
    failures += check("finalised");

    /* What needs no MPI works in any host. */
    agp_result result;
    return failures || agp_minimize_threads(square, -1, 2, NULL, AGP_SCHEME_ASYNC, 2, &result) != AGP_OK;
}
