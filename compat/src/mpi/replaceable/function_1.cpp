#include <agp/compat/global_optimization.h>

[[gnu::weak]] double function_1(double x, double y) { return x * x + y * y; }
