// One-variable searches with r = 2. a > b throws the const char * "Incorrect bounds: a must be less than b".
#ifndef AGP_COMPAT_GLOBAL_SEARCH_H
#define AGP_COMPAT_GLOBAL_SEARCH_H

// At most kmax trials, on the calling thread. In both archives.
void sequential_global_search(double (*f)(double), double a, double b, int kmax, double precision,
                              double &xmin, double &ymin);

// At most kmax - 2 batches after the two ends: of 4 points on threads in libagp_compat_threads.a, and of
// one point per rank of MPI_COMM_WORLD in libagp_compat_mpi.a.
void parallel_global_search(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                            double &ymin);

// A segment per rank, with at most kmax trials in each. In libagp_compat_mpi.a.
void segment_split(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                   double &ymin);

// The sequential trials, with the ranks sharing the characteristics. In libagp_compat_mpi.a.
void parallel_operations(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                         double &ymin);

#endif
