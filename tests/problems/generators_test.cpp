// Every other test and benchmark trusts these problems' answers, so check them without the library.
#include "problems/classes.hpp"
#include "problems/hansen.h"
#include "problems/locate.hpp"
#include "problems/random.hpp"
#include "problems/standard.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <utility>

using namespace problems;

namespace {

Point random_point(const Problem &problem, Random &random) {
    Point x = problem.lower;
    for (std::size_t i = 0; i < x.size(); i++) {
        x[i] = random.uniform(problem.lower[i], problem.upper[i]);
    }
    return x;
}

void expect_true_answer(const Problem &problem) {
    const double tolerance = 1e-7 * std::max(1.0, std::abs(problem.minimum));
    ASSERT_FALSE(problem.minimisers.empty());
    for (const Point &x : problem.minimisers) {
        EXPECT_NEAR(problem.objective(x.data()), problem.minimum, tolerance);
        for (std::size_t i = 0; i < x.size(); i++) {
            EXPECT_TRUE(problem.lower[i] <= x[i] && x[i] <= problem.upper[i]);
        }
        for (const Function &g : problem.constraints) {
            EXPECT_LE(g(x.data()), 1e-5);
        }
    }
    Random random("probe", 0);
    for (int probe = 0; probe < 2000; probe++) {
        Point x = random_point(problem, random);
        if (problem.constraints.empty() && probe < 5) {
            x = polish(problem, x, 0.1);
        }
        if (problem.feasible(x.data())) {
            ASSERT_GE(problem.objective(x.data()), problem.minimum - tolerance);
        }
    }
}

} // namespace

TEST(Hansen, AnswersMatchABruteForceSearch) {
    for (const hansen_problem &h : hansen_problems) {
        SCOPED_TRACE(&h - hansen_problems + 1);
        const Problem found = locate({{h.a}, {h.b}, [&h](const double *x) { return h.f(*x); }}, 2000);
        EXPECT_NEAR(found.minimum, h.minimum, 1e-11 * std::max(1.0, std::abs(h.minimum)));
        EXPECT_LT(hansen_error(&h, found.minimisers[0][0]), 1e-6);
        for (int i = 0; i < h.minimiser_count; i++) {
            EXPECT_NEAR(h.f(h.minimisers[i]), found.minimum, 1e-9);
        }
    }
}

TEST(Families, NothingIsBelowTheStatedMinimum) {
    for (const auto *families : {&classes(), &standard_functions()}) {
        for (const Family &family : *families) {
            for (std::uint64_t seed = 0; seed < 4; seed++) {
                SCOPED_TRACE(family.name + " " + std::to_string(seed));
                const Problem problem = family.make(seed);
                ASSERT_EQ(problem.dimension(), family.dimension);
                expect_true_answer(problem);
            }
        }
    }
}

TEST(Classes, AFinerGridFindsTheSameMinimiser) {
    for (const Family &family : classes()) {
        for (std::uint64_t seed = 0; family.dimension <= 2 && seed < 10; seed++) {
            const Problem problem = family.make(seed);
            const Problem finer = locate(problem, family.dimension == 1 ? 20'011 : 307);
            EXPECT_LT(problem.error(finer.minimisers[0].data()), 1e-6) << family.name << " " << seed;
            EXPECT_NEAR(problem.minimum, finer.minimum, 1e-11) << family.name << " " << seed;
        }
    }
}

TEST(Classes, RecurrencesMatchTheDefinitions) {
    const double point[] = {0.37, 0.81}, x = point[0], y = point[1];
    Random random("hill", 7);
    const Point sines = random.uniform(-1, 1, 14), cosines = random.uniform(-1, 1, 14);
    double sum = 0;
    for (int k = 0; k < 14; k++) {
        sum += sines[k] * std::sin(2 * pi * k * x) + cosines[k] * std::cos(2 * pi * k * x);
    }
    EXPECT_NEAR(hill(7).objective(point), sum, 1e-12);

    const Point abcd = Random("grishagin", 7).uniform(-1, 1, 4 * 49);
    double u = 0, v = 0;
    for (int k = 0; k < 49; k++) {
        const double i = (k / 7 + 1) * pi, j = (k % 7 + 1) * pi;
        const double g = std::sin(i * x) * std::sin(j * y), h = std::cos(i * x) * std::cos(j * y);
        u += abcd[k] * g + abcd[49 + k] * h;
        v += abcd[98 + k] * g - abcd[147 + k] * h;
    }
    EXPECT_NEAR(grishagin(7).objective(point), -std::hypot(u, v), 1e-12);
}

// Stored benchmark results are comparable only while a seed keeps its meaning.
TEST(Classes, ASeedAlwaysGivesTheSameProblem) {
    EXPECT_NEAR(hill(1).minimum, -7.5122875991, 1e-9);
    EXPECT_NEAR(shekel(1).minimum, -2.4019687044, 1e-9);
    EXPECT_NEAR(grishagin(1).minimum, -10.3361672228, 1e-9);
    EXPECT_NEAR(gkls(5, Difficulty::hard, 1).minimisers[0][4], 0.1982699133, 1e-9);
    EXPECT_NE(hill(1).minimum, hill(1 + (1ULL << 32)).minimum);
}

// Overlapping balls or a wrong cubic would leave a step or a kink, whose second difference is far larger.
TEST(Gkls, IsSmoothAlongLinesThroughTheGlobalBasin) {
    Random random("lines", 0);
    for (std::uint64_t seed = 0; seed < 24; seed++) {
        const Problem problem =
            gkls(2 + seed % 4, seed % 8 < 4 ? Difficulty::simple : Difficulty::hard, seed);
        const Point &from = problem.minimisers[0], to = random_point(problem, random);
        const double h = 2e-5;
        Point x = to;
        double before = NAN, last = NAN, curvature = 0;
        for (double t = 0; t < 1; t += h) {
            for (std::size_t i = 0; i < x.size(); i++) {
                x[i] = from[i] + t * (to[i] - from[i]);
            }
            const double value = problem.objective(x.data());
            curvature = std::fmax(curvature, std::abs(value - 2 * last + before) / (h * h));
            before = std::exchange(last, value);
        }
        EXPECT_LT(curvature, 1e4) << seed;
    }
}

TEST(Gkls, RefusesADimensionWithoutAClass) {
    EXPECT_THROW(gkls(1, Difficulty::simple, 0), std::invalid_argument);
    EXPECT_THROW(gkls(6, Difficulty::hard, 0), std::invalid_argument);
}

TEST(Standard, MinimaAreThoseOfTheLiterature) {
    const std::map<std::string, double> other_than_zero = {
        {"branin-2", 0.397887},    {"goldstein-price-2", 3},   {"camel-2", -1.031628},
        {"shubert-2", -186.7309},  {"eggholder-2", -959.6407}, {"hartmann-3", -3.86278},
        {"schwefel-3", -1256.949}, {"foxholes-4", -10.53641},  {"michalewicz-5", -4.687658},
        {"hartmann-6", -3.32237},  {"gomez-2", -0.971104},     {"styblinski-tang-8", -313.3293},
        {"g06-2", -6961.814},      {"g08-2", -0.095825},       {"g04-5", -30665.54},
        {"g09-7", 680.6301},
    };
    for (const Family &family : standard_functions()) {
        const auto found = other_than_zero.find(family.name);
        const double expected = found == other_than_zero.end() ? 0 : found->second;
        EXPECT_NEAR(family.make(0).minimum, expected, 2e-6 * std::abs(expected) + 1e-12) << family.name;
        EXPECT_TRUE(family.make(0).lower != family.make(1).lower ||
                    family.make(0).upper != family.make(1).upper);
    }
}

TEST(Problem, AHitIsFeasibleAndNearAMinimiserInEveryCoordinate) {
    const Problem problem{
        {0, 0}, {1, 100}, {}, {[](const double *x) { return x[0] - 0.5; }}, {{0.1, 9}, {0.5, 50}}};
    EXPECT_TRUE(problem.hit(Point{0.491, 50.9}.data()));
    EXPECT_FALSE(problem.hit(Point{0.491, 51.1}.data()));
    EXPECT_FALSE(problem.hit(Point{0.501, 50}.data()));
    EXPECT_FALSE(problem.hit(Point{0.5, NAN}.data()));
}
