// Segment_split under TBB, through agp's header or a caller's own.
#ifdef OWN_HEADER
#include "own_segment_split.h"
#else
#include <agp/compat/Segment_split.h>
#endif

#include <cmath>
#include <stdexcept>

#include "check.h"
#include "problems/hansen.h"

using Range = tbb::blocked_range<double>;

static double best_x(Segment_split body) {
    double x = 0, y = 0;
    body.result(x, y);
    return x;
}

static double reduce(double (*f)(double), double a, double b) {
    struct {
        Segment_split body;
        long after;
    } guarded{Segment_split(f, 1000, 1e-3), 12345};
    tbb::parallel_reduce(Range(a, b), guarded.body, tbb::simple_partitioner());
    CHECK(guarded.after == 12345);
    return best_x(guarded.body);
}

static void keeps_its_best_point_when_reused_or_joined() {
    Segment_split body([](double x) { return std::abs(x - 1); }, 1000, 1e-3);
    CHECK(std::isnan(best_x(body)));
    body(Range(0, 2));
    body(Range(2, 4));
    CHECK(best_x(body) == 1);

    Segment_split other(body, tbb::split());
    body.join(other);
    CHECK(best_x(body) == 1);
    other(Range(4, 6));
    CHECK(best_x(other) == 4);
    other.join(body);
    CHECK(best_x(other) == 1);
}

static bool passes_on_an_exception() {
    try {
        reduce([](double x) { return x < 7 ? x : throw std::domain_error("too far"); }, 0, 8);
    } catch (const std::domain_error &) {
        return true;
    }
    return false;
}

int main() {
    for (const hansen_problem &problem : hansen_problems) {
        CHECK(hansen_error(&problem, reduce(problem.f, problem.a, problem.b)) <= 1e-3);
    }
    keeps_its_best_point_when_reused_or_joined();
    CHECK(reduce([](double) { return 1.0; }, -3, 5) == -3);
    CHECK(std::abs(reduce([](double x) { return x * std::log(x); }, -4, 4) - std::exp(-1)) <= 1e-3);
    CHECK(passes_on_an_exception());
}
