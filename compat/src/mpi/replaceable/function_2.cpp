#include <agp/compat/global_optimization.h>

[[gnu::weak]] double function_2(double x, double y) { return (x - 5) * (x - 5) / 2 + y - 3; }
