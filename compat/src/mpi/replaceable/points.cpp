#include <agp/compat/global_optimization.h>

[[gnu::weak]] Point2D::Point2D(double x, double y) : x(x), y(y) {}
[[gnu::weak]] Point3D::Point3D(double x, double y, double z) : x(x), y(y), z(z) {}
[[gnu::weak]] Point3D::Point3D(double x, Point2D yz) : x(x), y(yz.x), z(yz.y) {}
