/* Two variables, user data, and an objective that exists only where the constraints hold. */
#include <agp.h>
#include <math.h>
#include <stdio.h>

/* A constraint holds where it is at most 0. */
static double inside_disc(const double *x, size_t n, void *data) {
    (void)n;
    return hypot(x[0], x[1]) - *(const double *)data;
}

static double right_of_wall(const double *x, size_t n, void *data) {
    (void)n, (void)data;
    return 0.1 - x[0];
}

/* Called only where both constraints hold, so the logarithm is safe. */
static double objective(const double *x, size_t n, void *data) {
    (void)n, (void)data;
    return -log(x[0]) - x[1];
}

int main(void) {
    const double lower[] = {-2, -2}, upper[] = {2, 2};
    double radius = sqrt(2), x[2];
    agp_problem *problem = NULL;
    agp_result best;

    bool solved = agp_problem_new(2, lower, upper, &problem) == AGP_OK &&
                  agp_problem_add_constraint(problem, inside_disc, &radius) == AGP_OK &&
                  agp_problem_add_constraint(problem, right_of_wall, NULL) == AGP_OK &&
                  agp_problem_set_objective(problem, objective, NULL) == AGP_OK &&
                  agp_solve(problem, NULL, x, &best) == AGP_OK;
    agp_problem_free(problem);
    if (!solved || !best.feasible) {
        fprintf(stderr, "%s\n", solved ? "no feasible point was found" : agp_last_error());
        return 1;
    }
    printf("f(%.2f, %.2f) = %.3f\n", x[0], x[1], best.value);
}
