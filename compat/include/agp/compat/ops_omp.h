// The OpenMP build has the same functions as the std::thread build, and no longer needs OpenMP.
#ifndef AGP_COMPAT_OPS_OMP_H
#define AGP_COMPAT_OPS_OMP_H

#include "ops_std.h"

#endif
