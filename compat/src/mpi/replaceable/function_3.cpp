#include <agp/compat/global_optimization.h>

[[gnu::weak]] double function_3(double x, double y) { return (x - 5) * (x - 5) + (y - 3) * (y - 3); }
