// The harness of func.h, ops_omp.h and ops_std.h.
#include <agp/compat/ops_omp.h>

#include <algorithm>

#include "../cpp/support.hpp"
#include "problems/hansen.h"

namespace {

class Hansen : public testing::TestWithParam<int> {
protected:
    static void expect_minimiser(decltype(GSA) search) {
        const hansen_problem &problem = hansen_problems[GetParam()];
        double inter[2] = {problem.a, problem.b};
        const double x = search(inter, problem.f, 2, 1e-3);
        EXPECT_TRUE(std::any_of(problem.minimisers, problem.minimisers + problem.minimiser_count,
                                [x](double known) { return std::round(known * 10) == std::round(x * 10); }))
            << x;
        EXPECT_LE(hansen_error(&problem, x), 1e-3);
    }
};

TEST_P(Hansen, Sequential) { expect_minimiser(GSA); }
TEST_P(Hansen, Segments) { expect_minimiser(ParallelGSA); }
TEST_P(Hansen, Characteristics) { expect_minimiser(ParallelOperations); }
TEST_P(Hansen, NewPoints) { expect_minimiser(ParallelNewPoints); }
INSTANTIATE_TEST_SUITE_P(Gsa, Hansen, testing::Range<int>(0, HANSEN_COUNT));

TEST(Gsa, RunsTheSchemeOfItsName) {
    const hansen_problem &problem = hansen_problems[2];
    double inter[2] = {problem.a, problem.b};
    agp::Options options = classic(0.01);
    options.r = 3;
    const auto expected = [&](agp::Threads threads) {
        return agp::minimize(problem.f, problem.a, problem.b, options, threads).x[0];
    };
    EXPECT_EQ(GSA(inter, problem.f, 3, 0.01), expected({1}));
    EXPECT_EQ(ParallelOperations(inter, problem.f, 3, 0.01), expected({1}));
    EXPECT_EQ(ParallelGSA(inter, problem.f, 3, 0.01), expected({12, AGP_SCHEME_SEGMENTS}));
    EXPECT_EQ(ParallelNewPoints(inter, problem.f, 3, 0.01), expected({12}));
}

TEST(Gsa, HasNoTrialLimit) {
    static int calls;
    double inter[2] = {0, 1};
    GSA(inter, [](double) { return ++calls, 0.0; }, 2, 1e-6);
    EXPECT_GT(calls, 1000000);
}

TEST(Gsa, Throws) {
    double inter[2] = {0, 1};
    for (const auto search : {GSA, ParallelGSA, ParallelOperations, ParallelNewPoints}) {
        EXPECT_THROW(search(inter, [](double) -> double { throw Thrown{1}; }, 2, 1e-3), Thrown);
        expect_error(AGP_ERROR_ARGUMENT, "e is 0", [&] { search(inter, std::sin, 2, 0); });
        expect_error(AGP_ERROR_ARGUMENT, "0.5", [&] { search(inter, std::sin, 0.5, 1e-3); });
        expect_error(AGP_ERROR_ARGUMENT, "inter", [&] { search(nullptr, std::sin, 2, 1e-3); });
    }
}

} // namespace
