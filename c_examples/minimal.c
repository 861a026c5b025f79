#include <agp.h>
#include <math.h>
#include <stdio.h>

static double f(double x) { return sin(x) + sin(10 * x / 3); }

int main(void) {
    agp_result best;
    if (agp_minimize(f, 2.7, 7.5, NULL, &best) != AGP_OK) return fprintf(stderr, "%s\n", agp_last_error()), 1;
    printf("f(%.4f) = %.4f\n", best.x, best.value);
}
