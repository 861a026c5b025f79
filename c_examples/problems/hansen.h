/* The twenty one-variable test functions of Hansen, Jaumard and Lu, with their answers. */
#ifndef AGP_PROBLEMS_HANSEN_H
#define AGP_PROBLEMS_HANSEN_H

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    double (*f)(double);
    double a, b;
    int minimiser_count;
    double minimisers[3];
    double minimum;
    int trials; /* what the classic method takes at r = 2, eps = 0.01; another libm can move it by a few */
} hansen_problem;

enum { HANSEN_COUNT = 20 };
extern const hansen_problem hansen_problems[HANSEN_COUNT];

/* The distance from x to the nearest global minimiser; NaN if x is. */
double hansen_error(const hansen_problem *problem, double x);

#ifdef __cplusplus
}
#endif

#endif
