// NLopt and dlib, run to a limit on trials.
#include "parts.hpp"

#include <dlib/global_optimization/global_function_search.h>
#include <nlopt.h>

#include <vector>

namespace {

uint64_t run_nlopt(nlopt_algorithm algorithm, size_t n, agp_function f, uint64_t trials) {
    struct Counted {
        agp_function f;
        uint64_t calls;
    } counted{f, 0};
    const auto call = [](unsigned count, const double *x, double *, void *data) {
        Counted &self = *static_cast<Counted *>(data);
        self.calls++;
        return self.f(x, count, nullptr);
    };
    const nlopt_opt opt = nlopt_create(algorithm, static_cast<unsigned>(n));
    nlopt_set_lower_bounds1(opt, 0);
    nlopt_set_upper_bounds1(opt, 1);
    nlopt_set_maxeval(opt, static_cast<int>(trials));
    nlopt_set_min_objective(opt, call, &counted);
    std::vector<double> x(n, 0.5);
    double value = 0;
    nlopt_optimize(opt, x.data(), &value);
    nlopt_destroy(opt);
    return counted.calls;
}

} // namespace

uint64_t nlopt_ags(size_t n, agp_function f, uint64_t trials) { return run_nlopt(NLOPT_GN_AGS, n, f, trials); }

uint64_t nlopt_direct_l(size_t n, agp_function f, uint64_t trials) {
    return run_nlopt(NLOPT_GN_DIRECT_L, n, f, trials);
}

uint64_t dlib_search(size_t n, agp_function f, uint64_t trials) {
    const std::vector<double> lower(n, 0), upper(n, 1);
    dlib::global_function_search search(dlib::function_spec(dlib::mat(lower), dlib::mat(upper)));
    for (uint64_t trial = 0; trial < trials; trial++) {
        dlib::function_evaluation_request request = search.get_next_x();
        request.set(-f(&request.x()(0), n, nullptr));
    }
    return trials;
}
