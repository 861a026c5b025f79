#include <agp/compat/global_optimization.h>

[[gnu::weak]] bool operator<(const Point2D &left, const Point2D &right) { return left.x < right.x; }
