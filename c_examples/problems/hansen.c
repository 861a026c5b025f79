#include "problems/hansen.h"

#include <math.h>

static const double pi = 3.14159265358979323846;

static double harmonics(double (*wave)(double), double x) {
    double sum = 0;
    for (int k = 1; k <= 5; k++) {
        sum += k * wave((k + 1) * x + k);
    }
    return sum;
}

static double f1(double x) {
    return pow(x, 6) / 6 - 52 * pow(x, 5) / 25 + 39 * pow(x, 4) / 80 + 71 * pow(x, 3) / 10 - 79 * x * x / 20 -
           x + 0.1;
}
static double f2(double x) { return sin(x) + sin(10 * x / 3); }
static double f3(double x) { return -harmonics(sin, x); }
static double f4(double x) { return (-16 * x * x + 24 * x - 5) * exp(-x); }
static double f5(double x) { return (3 * x - 1.4) * sin(18 * x); }
static double f6(double x) { return -(x + sin(x)) * exp(-x * x); }
static double f7(double x) { return f2(x) + log(x) - 0.84 * x + 3; }
static double f8(double x) { return -harmonics(cos, x); }
static double f9(double x) { return sin(x) + sin(2 * x / 3); }
static double f10(double x) { return -x * sin(x); }
static double f11(double x) { return 2 * cos(x) + cos(2 * x); }
static double f12(double x) { return pow(sin(x), 3) + pow(cos(x), 3); }
static double f13(double x) { return -cbrt(x * x) - cbrt(1 - x * x); }
static double f14(double x) { return -exp(-x) * sin(2 * pi * x); }
static double f15(double x) { return (x * x - 5 * x + 6) / (x * x + 1); }
static double f16(double x) { return 2 * (x - 3) * (x - 3) + exp(x * x / 2); }
static double f17(double x) { return pow(x, 6) - 15 * pow(x, 4) + 27 * x * x + 250; }
static double f18(double x) { return x <= 3 ? (x - 2) * (x - 2) : 2 * log(x - 2) + 1; }
static double f19(double x) { return -x + sin(3 * x) - 1; }
static double f20(double x) { return -(x - sin(x)) * exp(-x * x); }

/* The minimisers are zeros of the derivative, to 12 digits. */
const hansen_problem hansen_problems[HANSEN_COUNT] = {
    {f1, -1.5, 11, 1, {10}, -29763.23333333, 42},
    {f2, 2.7, 7.5, 1, {5.14573529026}, -1.899599349152, 33},
    {f3, -10, 10, 3, {-6.77457614344, -0.491390836259, 5.79179447092}, -12.03124944217, 130},
    {f4, 1.9, 3.9, 1, {2.86803398875}, -3.8504507088, 47},
    {f5, 0, 1.2, 1, {0.966085803827}, -1.48907253869, 21},
    {f6, -10, 10, 1, {0.67957866002}, -0.8242393984761, 62},
    {f7, 2.7, 7.5, 1, {5.19977837106}, -1.601307546494, 34},
    {f8, -10, 10, 3, {-7.08350640765, -0.800321100472, 5.48286420671}, -14.5080079272, 125},
    {f9, 3.1, 20.4, 1, {17.0391989476}, -1.905961118716, 50},
    {f10, 0, 10, 1, {7.97866571241}, -7.916727371588, 60},
    {f11, -1.57, 6.28, 2, {2.09439510239, 4.18879020479}, -1.5, 101},
    {f12, 0, 6.28, 2, {3.14159265359, 4.71238898038}, -1, 68},
    {f13, 0.001, 0.99, 1, {0.707106781187}, -1.587401051968, 38},
    {f14, 0, 4, 1, {0.224880385892}, -0.7886853874087, 32},
    {f15, -5, 5, 1, {2.41421356237}, -0.03553390593274, 160},
    {f16, -3, 3, 1, {1.59071709577}, 7.515924153082, 137},
    {f17, -4, 4, 2, {-3, 3}, 7, 135},
    {f18, 0, 6, 1, {2}, 0, 61},
    {f19, 0, 6.5, 1, {5.8728655014}, -7.815674542981, 32},
    {f20, -10, 10, 1, {1.19513664176}, -0.06349052893644, 48},
};

double hansen_error(const hansen_problem *problem, double x) {
    double error = fabs(x - problem->minimisers[0]);
    for (int i = 1; i < problem->minimiser_count; i++) {
        error = fmin(error, fabs(x - problem->minimisers[i]));
    }
    return error;
}
