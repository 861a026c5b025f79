#include <agp/compat/ops_std.h>

#include "../arguments.hpp"

namespace {

// The OpenMP build's count. It is the same on every machine, and so are the answers.
constexpr std::uint32_t shares = 12;

double search(const double *inter, double (*fun)(double), double r, double e, agp::Threads threads,
              std::uint32_t batch) {
    using namespace agp::compat::detail;
    if (!inter) throw agp::Error(AGP_ERROR_ARGUMENT, "inter is null");
    if (e == 0) throw agp::Error(AGP_ERROR_ARGUMENT, "e is 0; with no trial limit it must be positive");
    agp::Options options = classic(r, e);
    options.batch = batch;
    return agp::solve(on_line(fun, inter[0], inter[1]), options, threads).x[0];
}

} // namespace

// Weak, because these came in separate implementation files, of which a caller may keep some.

[[gnu::weak]] double GSA(double inter[2], double (*fun)(double), double r, double e) {
    return search(inter, fun, r, e, {1}, 1);
}

[[gnu::weak]] double ParallelGSA(double inter[2], double (*fun)(double), double r, double e) {
    return search(inter, fun, r, e, {0, AGP_SCHEME_SEGMENTS}, shares);
}

[[gnu::weak]] double ParallelOperations(double inter[2], double (*fun)(double), double r, double e) {
    return search(inter, fun, r, e, {0, AGP_SCHEME_CHARACTERISTICS}, 1);
}

[[gnu::weak]] double ParallelNewPoints(double inter[2], double (*fun)(double), double r, double e) {
    return search(inter, fun, r, e, {0, AGP_SCHEME_BATCH}, shares);
}
