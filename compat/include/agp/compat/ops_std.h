// GSA on the cores that the process may use. In libagp_compat_threads.a.
#ifndef AGP_COMPAT_OPS_STD_H
#define AGP_COMPAT_OPS_STD_H

#include "func.h"

// 12 segments.
double ParallelGSA(double inter[2], double (*fun)(double), double r, double e);
// Characteristics.
double ParallelOperations(double inter[2], double (*fun)(double), double r, double e);
// Batches of 12 points.
double ParallelNewPoints(double inter[2], double (*fun)(double), double r, double e);

#endif
