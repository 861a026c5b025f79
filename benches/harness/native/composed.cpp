// Sums and blends of shifted, rotated functions. grounds/composed.py chooses the parts.
#include <cmath>
#include <map>
#include <numeric>
#include <string>
#include <vector>

namespace {

using std::abs, std::cos, std::exp, std::pow, std::sin, std::sqrt;
using Z = const std::vector<double> &;

double square(double x) { return x * x; }
double size(Z z) { return static_cast<double>(z.size()); }

// The sum of term(coordinate, the next one in a ring, the coordinate's number).
template <class Term> double sum(Z z, Term term) {
    double total = 0;
    for (size_t i = 0; i < z.size(); i++) total += term(z[i], z[(i + 1) % z.size()], static_cast<double>(i));
    return total;
}

#define SUM(term) sum(z, [&]([[maybe_unused]] double a, [[maybe_unused]] double b, [[maybe_unused]] double i) { return term; })

double valley(double a, double b) { return 100 * square(square(a + 1) - b - 1) + a * a; }
double ripple(double a) { return a * a + 10 - 10 * cos(2 * M_PI * a); }
double griewank(double a) { return a * a / 4000 + 1 - cos(a); }
double rings(double r) { return 0.5 + (square(sin(r)) - 0.5) / square(1 + 0.001 * r * r); }
double grooves(double r) { return sqrt(r) * (1 + square(sin(50 * pow(r, 0.2)))); }

// Schwefel's function, folded back beyond 500 so that it has no lower values there.
double schwefel(double a) {
    const double t = a + 420.9687462275036, beyond = std::fmax(abs(t) - 500, 0);
    const double folded = beyond > 0 ? std::copysign(500 - std::fmod(beyond, 500), t) : t;
    return 418.9828872724338 - folded * sin(sqrt(abs(folded))) + square(beyond) / 1e5;
}

// Each is 0 at the origin, and nowhere less. The scale fits a side of 200 to the function's usual box.
struct Basic {
    double scale, (*function)(Z);
};

const std::map<std::string, Basic> basics = {
    {"ellipsoid", {1, [](Z z) { return SUM(pow(1e6, i / std::fmax(size(z) - 1, 1)) * a * a); }}},
    {"cigar", {1, [](Z z) { return SUM((i > 0 ? 1e6 : 1) * a * a); }}},
    {"discus", {1, [](Z z) { return SUM((i > 0 ? 1 : 1e6) * a * a); }}},
    {"zakharov", {1, [](Z z) { const double s = square(SUM((i + 1) * a / 2)); return SUM(a * a) + s + s * s; }}},
    {"rosenbrock", {0.02048, [](Z z) { return SUM(i + 1 < size(z) ? valley(a, b) : a * a); }}},
    {"rastrigin", {0.0512, [](Z z) { return SUM(ripple(a)); }}},
    {"stepped", {0.0512, [](Z z) { return SUM(ripple(abs(a) > 0.5 ? std::round(2 * a) / 2 : a)); }}},
    {"schwefel", {10, [](Z z) { return SUM(schwefel(a)); }}},
    {"levy", {0.25, [](Z z) { return SUM(a * a * (1 + 10 * square(sin(M_PI * b))) + square(sin(M_PI * a))); }}},
    {"rings", {1, [](Z z) { return SUM(rings(std::hypot(a, b))); }}},
    {"grooves", {1, [](Z z) { return square(SUM(grooves(std::hypot(a, b))) / size(z)); }}},
    {"griewank-rosenbrock", {0.05, [](Z z) { return SUM(griewank(valley(a, b))); }}},
    {"griewank", {6, [](Z z) {
        double product = 1;
        for (size_t i = 0; i < z.size(); i++) product *= cos(z[i] / sqrt(static_cast<double>(i + 1)));
        return SUM(a * a) / 4000 + 1 - product;
    }}},
    {"ackley", {1, [](Z z) {
        return 20 - 20 * exp(-0.2 * sqrt(SUM(a * a) / size(z))) + M_E - exp(SUM(cos(2 * M_PI * a)) / size(z));
    }}},
    {"happy-cat", {0.05, [](Z z) { return pow(abs(SUM(a * (a - 2))), 0.25) + SUM(a * a) / (2 * size(z)); }}},
    {"hgbat", {0.05, [](Z z) {
        return sqrt(abs(square(SUM(square(a - 1))) - square(SUM(a - 1)))) + SUM(a * a) / (2 * size(z));
    }}},
};

struct Part {
    Basic basic;
    std::vector<double> centre, matrix;
    // Parts without a width are added up. The others are blended by the distances to their centres.
    double factor, bias, width;
};

} // namespace

// Adds a part to a function, or to a new one for NULL, and returns the function.
extern "C" void *agp_bench_compose(void *function, const char *name, size_t n, const double *centre, size_t rows,
                                   const double *matrix, double factor, double bias, double width) {
    auto *parts = function ? static_cast<std::vector<Part> *>(function) : new std::vector<Part>;
    parts->push_back({basics.at(name), {centre, centre + n}, {matrix, matrix + rows * n}, factor, bias, width});
    return parts;
}

extern "C" void agp_bench_composed(void *function, const double *x, double *value) {
    static std::vector<double> offset, z;
    double total = 0, weights = 0;
    for (const Part &part : *static_cast<std::vector<Part> *>(function)) {
        offset = part.centre;
        for (size_t i = 0; i < offset.size(); i++) offset[i] = x[i] - offset[i];
        z.clear();
        for (size_t first = 0; first < part.matrix.size(); first += offset.size()) {
            z.push_back(part.basic.scale * std::inner_product(offset.begin(), offset.end(), &part.matrix[first], 0.0));
        }
        double weight = 1;
        if (part.width > 0) {
            const double squared = std::inner_product(offset.begin(), offset.end(), offset.begin(), 1e-100);
            weights += weight = exp(-squared / (2 * size(offset) * square(part.width))) / sqrt(squared) + 1e-300;
        }
        total += weight * (part.factor * part.basic.function(z) + part.bias);
    }
    *value = weights > 0 ? total / weights : total;
}
