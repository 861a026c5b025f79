// The one-variable search with no trial limit. In libagp_compat_threads.a.
#ifndef AGP_COMPAT_FUNC_H
#define AGP_COMPAT_FUNC_H

// Returns the minimiser of fun over [inter[0], inter[1]], with reliability r and accuracy e.
double GSA(double inter[2], double (*fun)(double), double r, double e);

#endif
