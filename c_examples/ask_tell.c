/* ask_tell LOG: the program evaluates the points itself, and agp logs them.
 * Stop it at any moment and start it again: it evaluates only what the log lacks. */
#include <agp.h>
#include <math.h>
#include <stdio.h>

/* Stands for a queued job, or a reading from an instrument. */
static double measure(const double *x) { return sin(3 * x[0]) * cos(2 * x[1]) + 0.1 * hypot(x[0], x[1]); }

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: %s LOG\n", argv[0]);
        return 2;
    }
    agp_options options;
    agp_options_init(&options);
    options.max_trials = 200;
    options.log_path = argv[1];
    options.resume = true;

    const double lower[] = {-2, -2}, upper[] = {2, 2};
    agp_search *search = NULL;
    agp_status status = agp_search_new(2, lower, upper, 0, &options, &search);

    double x[2];
    uint64_t ticket;
    int measured = 0;
    while (status == AGP_OK && (status = agp_search_ask(search, x, &ticket)) == AGP_OK) {
        double value = measure(x);
        measured++;
        status = agp_search_tell(search, ticket, &value, 1);
    }

    agp_result best;
    bool solved = status == AGP_DONE && agp_search_result(search, x, &best) == AGP_OK;
    if (solved) {
        printf("f(%.2f, %.2f) = %.3f; %d measured in this run\n", x[0], x[1], best.value, measured);
    } else {
        fprintf(stderr, "%s\n", agp_last_error());
    }
    agp_search_free(search);
    return !solved;
}
