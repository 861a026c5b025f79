#include <agp.h>
#include <stdio.h>
#include <string.h>

bool neighbour_catches_a_panic(void);

static double f(double x) { return (x - 0.3) * (x - 0.3); }

int main(void) {
#ifdef NEIGHBOUR
    if (!neighbour_catches_a_panic()) return 1;
#endif
    char header[32];
    snprintf(header, sizeof header, "%d.%d.%d", AGP_VERSION_MAJOR, AGP_VERSION_MINOR, AGP_VERSION_PATCH);
    agp_result best;
    agp_status status = agp_minimize_threads(f, -1, 2, NULL, AGP_SCHEME_BATCH, 2, &best);
    return !(status == AGP_OK && f(best.x) < 1e-6 && strcmp(header, agp_version()) == 0);
}
