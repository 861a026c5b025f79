// A caller with its own header, which defines some of what the archive offers and leaves it the rest.
// It includes no header of agp, and never starts MPI.
#include <cmath>

#include "check.h"

class Point2D {
public:
    double x, y;
    Point2D(double x, double y) : x(x), y(y) {}
};

class Point3D {
public:
    double x, y, z;
    Point3D(double x, double y, double z);
    Point3D(double x, Point2D yz);
};

Point3D getGlobalMinimumOnPlane(double, double, double, double, double (*)(double, double), int, double,
                                double);
bool operator<(const Point3D &, const Point3D &);
double function_2(double x, double y);

Point3D::Point3D(double x, double y, double z) : x(x), y(y), z(z) {}
bool operator<(const Point2D &left, const Point2D &right) { return left.y < right.y; }
double function_1(double x, double y) { return std::abs(x - 2) + std::abs(y + 4); }

int main() {
    const Point3D own = getGlobalMinimumOnPlane(-10, 10, -10, 10, function_1, 100, 2, 0.1);
    CHECK(std::abs(own.x - 2) < 0.1 && std::abs(own.y + 4) < 0.1);
    const Point3D sample = getGlobalMinimumOnPlane(-10, 10, -10, 10, function_2, 100, 2, 0.1);
    CHECK(std::abs(sample.x - 5) < 0.1 && sample.y == -10);
    CHECK(Point2D(9, 1) < Point2D(0, 2));
    CHECK(own < Point3D(3, Point2D(-9, -9)));
}
