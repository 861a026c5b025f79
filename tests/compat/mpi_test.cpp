// The harness of global_optimization.h (the Plane tests), and the limits and errors of the MPI archive.
#include <agp/compat/global_optimization.h>
#include <agp/compat/global_search.h>

#include "../cpp/mpi_main.hpp"
#include "../cpp/support.hpp"

namespace {

void expect_minimum(double (*f)(double, double), double x, double y) {
    for (const auto search : {getGlobalMinimumOnPlane, getGlobalMinimumOnPlaneParallely}) {
        const Point3D found = search(-10, 10, -10, 10, f, 100, 2, 0.1);
        EXPECT_NEAR(found.x, x, 0.1);
        EXPECT_NEAR(found.y, y, 0.1);
        EXPECT_EQ(found.z, f(found.x, found.y));
        EXPECT_EQ(found.x, on_root(found.x));
    }
}

TEST(Plane, Function1) { expect_minimum(function_1, 0, 0); }
TEST(Plane, Function2) { expect_minimum(function_2, 5, -10); }
TEST(Plane, Function3) { expect_minimum(function_3, 5, 3); }

TEST(Faults, LargeValuesAndASmallCoordinateAreNotSpecial) {
    expect_minimum([](double x, double y) { return function_3(x, y) + 1e6; }, 5, 3);
    const double low = 0.1 / 1000;
    EXPECT_EQ(getGlobalMinimumOnPlaneParallelly(low, 10, -10, 10, function_1, 100, 2, 0.1).x, low);
}

int calls;
double x, y;

double line(double at) { return ++calls, std::sin(at); }
double plane(double u, double v) { return ++calls, std::sin(u) + std::cos(v); }

int calls_on_all_ranks() { return sum_over_ranks(std::exchange(calls, 0)); }

TEST(Points, AreOrderedByX) {
    EXPECT_TRUE(Point2D(1, 9) < Point2D(2, 0));
    EXPECT_FALSE(Point2D(1, 0) < Point2D(1, 9));
    EXPECT_TRUE(Point3D(1, 9, 9) < Point3D(2, 0, 0));
    EXPECT_FALSE(Point3D(1, 0, 0) < Point3D(1, 9, 9));
    const Point3D joined(1, Point2D(2, 3));
    EXPECT_TRUE(joined.x == 1 && joined.y == 2 && joined.z == 3);
}

TEST(Samples, HaveTheirValues) {
    EXPECT_EQ(function_1(2, 7), 53);
    EXPECT_EQ(function_2(2, 7), 8.5);
    EXPECT_EQ(function_3(2, 7), 25);
}

TEST(Segment, IsTheOneVariableSearch) {
    const Point2D found = getGlobalMinimumOnSegment(1, -10, 10, function_3, 100, 2, 0.1);
    sequential_global_search([](double v) { return function_3(1, v); }, -10, 10, 100, 0.1, x, y);
    EXPECT_NEAR(found.x, 3, 0.1);
    EXPECT_EQ(found.x, x);
    EXPECT_EQ(found.y, y);
}

TEST(Limits, MaxIterationsHoldsForEachSearch) {
    calls = 0;
    getGlobalMinimumOnSegment(1, 0, 20, plane, 9, 2, 1e-9);
    EXPECT_EQ(std::exchange(calls, 0), 9);
    getGlobalMinimumOnPlaneParallelly(0, 20, 0, 20, plane, 9, 2, 1e-9);
    EXPECT_GT(calls, 0);
    EXPECT_EQ(calls_on_all_ranks(), 9 * 9);
}

TEST(Limits, KmaxCountsTrialsOrRounds) {
    calls = 0;
    segment_split(line, 0, 20, 10, 1e-9, x, y);
    EXPECT_GE(calls, 9); // neighbours may share an end
    EXPECT_LE(calls_on_all_ranks(), 10 * ranks);
    parallel_operations(line, 0, 20, 10, 1e-9, x, y);
    EXPECT_EQ(calls_on_all_ranks(), 10);
    parallel_global_search(line, 0, 20, 10, 1e-9, x, y);
    int expected = 2;
    for (int round = 0; round < 10 - 2; ++round) expected += std::min(expected - 1, ranks);
    EXPECT_EQ(calls_on_all_ranks(), expected);
}

TEST(Errors, BadBoundsThrowOnOneRankAlone) {
    if (rank != 0) return;
    for (const auto search : {segment_split, parallel_operations, parallel_global_search}) {
        EXPECT_THROW(search(line, 1, 0, 100, 0.01, x, y), const char *);
    }
}

TEST(Errors, AnExceptionEndsTheSearchOnEveryRank) {
    static constexpr auto f = [](double u) { return u == 20 ? throw Thrown{1} : std::sin(u); };
    const auto expect_one_thrower = [](auto &&search) {
        int throwers = 0, told = 0;
        try {
            search();
        } catch (const Thrown &) {
            throwers = 1;
        } catch (const agp::Error &error) {
            told = error.status() == AGP_ERROR_CALLBACK;
        }
        EXPECT_EQ(sum_over_ranks(throwers), 1);
        EXPECT_EQ(sum_over_ranks(told), ranks - 1);
    };
    for (const auto search : {segment_split, parallel_operations, parallel_global_search}) {
        expect_one_thrower([&] { search(f, 0, 20, 100, 0.01, x, y); });
    }
    expect_one_thrower([] {
        getGlobalMinimumOnPlaneParallely(0, 20, 0, 1, [](double u, double) { return f(u); }, 100, 2, 0.1);
    });
}

} // namespace
