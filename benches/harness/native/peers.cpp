// Runs NLopt and dlib on a meter's problem.
#include "meter.hpp"

#include <dlib/global_optimization/global_function_search.h>
#include <dlib/revision.h>
#include <nlopt.h>

#include <map>
#include <memory>

namespace {

using Point = std::vector<double>;
using Optimiser = std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)>;

Optimiser create(nlopt_algorithm algorithm, const Meter &meter) {
    return {nlopt_create(algorithm, static_cast<unsigned>(meter.dimension)), nlopt_destroy};
}

Optimiser bobyqa(const Meter &meter) {
    Point step, tolerance;
    for (size_t i = 0; i < meter.dimension; i++) {
        const double side = meter.upper[i] - meter.lower[i];
        step.push_back(0.05 * side);
        tolerance.push_back((meter.dimension == 1 ? 3e-5 : 2e-3) * side);
    }
    Optimiser local = create(NLOPT_LN_BOBYQA, meter);
    nlopt_set_initial_step(local.get(), step.data());
    nlopt_set_xtol_abs(local.get(), tolerance.data());
    return local;
}

// AGS ignores nlopt_force_stop, but every algorithm stops at a value below its stopval.
constexpr double stop_value = -1e30;

struct Callback {
    Meter &meter;
    size_t index;
    bool opens_trial;

    static double call(unsigned, const double *x, double *, void *data) {
        const auto &[meter, index, opens_trial] = *static_cast<Callback *>(data);
        if (opens_trial) meter.trial(x);
        return index == meter.inequalities && meter.over ? 2 * stop_value : meter.values()[index];
    }
};

void run_nlopt(nlopt_algorithm algorithm, Meter &meter) {
    const Optimiser optimiser = create(algorithm, meter);
    const nlopt_opt opt = optimiser.get();
    nlopt_set_lower_bounds(opt, meter.lower);
    nlopt_set_upper_bounds(opt, meter.upper);
    nlopt_set_maxeval(opt, static_cast<int>(meter.end()));
    nlopt_set_stopval(opt, stop_value);
    if (algorithm == NLOPT_G_MLSL_LDS) nlopt_set_local_optimizer(opt, bobyqa(meter).get());

    // At each point AGS starts with the first constraint, and the others with the objective.
    const size_t first = algorithm == NLOPT_GN_AGS ? 0 : meter.inequalities;
    std::vector<Callback> functions;
    for (size_t i = 0; i <= meter.inequalities; i++) functions.push_back({meter, i, i == first});
    for (size_t i = 0; i < meter.inequalities; i++) nlopt_add_inequality_constraint(opt, Callback::call, &functions[i], 0);
    nlopt_set_min_objective(opt, Callback::call, &functions.back());

    Point x;
    for (size_t i = 0; i < meter.dimension; i++) x.push_back((meter.lower[i] + meter.upper[i]) / 2);
    double value = 0;
    nlopt_srand(1);
    const nlopt_result status = nlopt_optimize(opt, x.data(), &value);
    if (meter.trials == 0) throw std::runtime_error(std::string("it did not start: ") + nlopt_result_to_string(status));
}

void run_dlib(Meter &meter) {
    const long n = static_cast<long>(meter.dimension);
    dlib::global_function_search search(dlib::function_spec(dlib::mat(meter.lower, n), dlib::mat(meter.upper, n)));
    while (!meter.over) {
        dlib::function_evaluation_request request = search.get_next_x();
        const double value = meter.trial(&request.x()(0));
        if (!std::isfinite(value)) throw std::runtime_error("it takes no undefined values");
        request.set(-value); // it maximises
    }
}

} // namespace

extern "C" const char *agp_bench_run(const char *method, const char *, Meter *meter) {
    // Of NLopt's two DIRECT implementations, only the original takes constraints.
    const bool plain = meter->inequalities == 0;
    const std::map<std::string, nlopt_algorithm> algorithms = {
        {"ags", NLOPT_GN_AGS},
        {"direct", plain ? NLOPT_GN_DIRECT : NLOPT_GN_ORIG_DIRECT},
        {"direct-l", plain ? NLOPT_GN_DIRECT_L : NLOPT_GN_ORIG_DIRECT_L},
        {"mlsl", NLOPT_G_MLSL_LDS}};
    return failure_of([&] { algorithms.count(method) ? run_nlopt(algorithms.at(method), *meter) : run_dlib(*meter); });
}

extern "C" void agp_bench_version(const char *package, int *version) {
    version[0] = DLIB_MAJOR_VERSION, version[1] = DLIB_MINOR_VERSION, version[2] = DLIB_PATCH_VERSION;
    if (package == std::string("nlopt")) nlopt_version(version, version + 1, version + 2);
}
