#include <agp/compat/global_optimization.h>

[[gnu::weak]] bool operator<(const Point3D &left, const Point3D &right) { return left.x < right.x; }
