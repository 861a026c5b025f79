// What the default method makes of many variables, constraints and residuals.
#include "support.hpp"

#include <numeric>

namespace {

TEST(ManyVariables, ACoupledQuadraticTakesUnderAHundredTrialsEach) {
    // A chain of springs, whose condition number is near 100.
    const auto chain = [](agp::Point x) {
        double sum = 0, last = 0;
        for (std::size_t i = 0; i < x.size(); i++) {
            const double d = x[i] - minimiser(i * i);
            sum += d * d + 25 * (d - last) * (d - last);
            last = d;
        }
        return sum;
    };
    expect_reached(cube(200, chain), 1e-6, 100 * 200);
}

TEST(ManyVariables, AThousandAreTakenAlsoWhereBoundsHold) {
    const auto coupled = [](agp::Point x) {
        double sum = 0, mean = 0;
        for (std::size_t i = 0; i < x.size(); i++) {
            const double d = x[i] - (i % 4 == 0 ? 4 : 1);
            sum += d * d;
            mean += i % 4 == 0 ? 0 : d / 30;
        }
        return sum + mean * mean - 250; // a quarter of the variables end at their bound of 3
    };
    expect_reached(cube(1000, coupled), 1e-6, 15000);
}

TEST(Constraints, ManyLinearOnesLeadToTheirVertex) {
    agp::Problem problem = cube(16, sum_of([](double d, double i) { return (1 + i) * d; }));
    for (std::size_t i = 0; i < 16; i++) {
        problem.constraints.push_back([i](agp::Point x) { return minimiser(i) - x[i]; });
    }
    const agp::Result result = agp::solve(problem);
    EXPECT_EQ(result.stop, AGP_STOP_ACCURACY);
    EXPECT_LT(result.value, 1e-6);
    EXPECT_LT(result.trials, 50000u);
}

TEST(Fits, GetTheirLastDigitsAtOnce) {
    for (const double rate : {0.3, 0.5, 0.9, 1.7}) {
        const auto misfit = [rate](agp::Point x, double *residuals) {
            for (int i = 0; i < 30; i++) {
                residuals[i] = x[0] * std::exp(-x[1] * i / 7) - 2 * std::exp(-rate * i / 7);
            }
        };
        expect_reached(evaluated({0, 0}, {9, 5}, misfit, 0, 0, 30), 1e-18, 40);
    }
}

// Problem 71 of Hock and Schittkowski.
double design_cost(agp::Point x) { return x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]; }
double product_shortfall(agp::Point x) { return 25 - x[0] * x[1] * x[2] * x[3]; }
double off_sphere(agp::Point x) { return std::inner_product(x.begin(), x.end(), x.begin(), -40.0); }

TEST(Equalities, GiveTheKnownAnswers) {
    const auto design = [](agp::Point x, double *values) {
        values[0] = product_shortfall(x), values[1] = off_sphere(x), values[2] = design_cost(x);
    };
    const auto simplex = [](agp::Point x, double *values) {
        values[0] = x[0] + x[1] + x[2] + x[3] - 1, values[1] = -256 * x[0] * x[1] * x[2] * x[3];
    };
    for (const std::uint32_t batch : {1, 32}) {
        agp::Options options = with_effort(0.1);
        options.batch = batch;
        const agp::Result first = agp::solve(evaluated(Vector(4, 1), Vector(4, 5), design, 1, 1), options);
        EXPECT_TRUE(first.feasible);
        EXPECT_NEAR(first.value, 17.01402, 1e-5);
        EXPECT_NEAR(agp::solve(evaluated(Vector(4, 0), Vector(4, 1), simplex, 0, 1), options).value, -1, 1e-5);
    }
}

TEST(Equalities, AThinCurvedBandBetweenTwoInequalitiesWorksAsWell) {
    const auto above = [](agp::Point x) { return off_sphere(x) - 1e-6; };
    const auto below = [](agp::Point x) { return -off_sphere(x) - 1e-6; };
    const auto band = [&](agp::Point x, double *values) {
        values[0] = product_shortfall(x), values[1] = above(x), values[2] = below(x), values[3] = design_cost(x);
    };
    expect_reached(evaluated(Vector(4, 1), Vector(4, 5), band, 3, 0), 17.0141, 500);
    expect_reached({Vector(4, 1), Vector(4, 5), design_cost, {product_shortfall, above, below}}, 17.0141, 5000);
}

TEST(Equalities, HoldInManyVariables) {
    const auto on_sphere = [](agp::Point x, double *values) {
        values[0] = bowl(x) - 4, values[1] = std::accumulate(x.begin(), x.end(), 0.0);
        for (std::size_t i = 0; i < x.size(); i++) values[1] -= minimiser(i);
    };
    expect_reached(evaluated(Vector(36, -2), Vector(36, 3), on_sphere, 0, 1), -12 + 1e-5, 3000);
}

TEST(Residuals, FitACurveInFewTrials) {
    const auto model = [](const double *p, double t) { return p[0] * std::exp(-p[1] * t) * std::cos(p[2] * t) + p[3]; };
    const double truth[] = {2.5, 0.8, 1.7, -0.4};
    const auto misfit = [&](agp::Point p, double *values) {
        for (int k = 0; k < 30; k++) values[k] = model(p.data(), k / 10.0) - model(truth, k / 10.0);
    };
    expect_reached(evaluated({0, 0, 0, -2}, {10, 3, 4, 5}, misfit, 0, 0, 30), 1e-12, 100);
}

TEST(Residuals, MakeALinearFitInManyVariablesQuick) {
    const auto misfit = [](agp::Point x, double *values) {
        const Vector z = turned(x);
        for (std::size_t i = 0; i < z.size(); i++) values[i] = std::pow(1.2, i) * z[i];
    };
    expect_reached(evaluated(Vector(40, -2), Vector(40, 3), misfit, 0, 0, 40), 1e-10, 20 * 40);
}

} // namespace
