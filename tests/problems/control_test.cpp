#include "problems/control.hpp"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

// With u = -k q - c q', the Gramian is diag(1 / (2 k c), 1 / (2 c)).
TEST(Control, VibrationIsolationMatchesItsClosedForm) {
    const Problem problem = vibration_isolation();
    for (const Point &x : {Point{-0.5, -1}, Point{-1.7, -0.3}, Point{-1, -2} /* a double eigenvalue */}) {
        const double k = -x[0], c = -x[1];
        EXPECT_NEAR(problem.constraints[0](x.data()), 0.02 - c / 2, 1e-7);
        EXPECT_NEAR(problem.constraints[1](x.data()), std::sqrt(1 / (2 * k * c)) - 1, 1e-12);
        EXPECT_NEAR(problem.objective(x.data()), std::sqrt(k / (2 * c) + c / 2), 1e-12);
    }
}

TEST(Control, OscillationDampingGivesTheReportedValues) {
    const Problem problem = oscillation_damping();
    const Point globalizer = {0.322954, -0.583130, -0.453491, -0.970581}, unstable = {1, 1, 1, 1};
    EXPECT_TRUE(problem.feasible(globalizer.data()));
    EXPECT_NEAR(problem.objective(globalizer.data()), 1.056579, 2e-6);
    EXPECT_NEAR(problem.objective(problem.minimisers[0].data()), problem.minimum, 1e-5);
    EXPECT_NEAR(problem.constraints[1](problem.minimisers[0].data()), 0, 1e-5);
    EXPECT_GT(problem.constraints[0](unstable.data()), 0);
    EXPECT_TRUE(std::isnan(problem.objective(unstable.data())));
}

// The expected values are from scipy.linalg.solve_continuous_lyapunov.
TEST(Control, TheChainMatchesAnotherLyapunovSolver) {
    const Point x = {-3, -5, 2};
    const Problem two = mass_chain(Feedback::two_gains), three = mass_chain(Feedback::three_gains);
    EXPECT_NEAR(two.constraints[1](x.data()), 4.1088355457, 1e-8);
    EXPECT_NEAR(two.objective(x.data()), 12.6365353916, 1e-8);
    EXPECT_NEAR(three.constraints[1](x.data()), 9.1836472978, 1e-8);
    EXPECT_NEAR(three.objective(x.data()), 9.4002457196, 1e-8);
}
