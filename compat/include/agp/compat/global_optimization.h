// The nested search in two variables. In libagp_compat_mpi.a.
#ifndef AGP_COMPAT_GLOBAL_OPTIMIZATION_H
#define AGP_COMPAT_GLOBAL_OPTIMIZATION_H

class Point2D {
public:
    double x, y;
    Point2D(double x, double y);
};

class Point3D {
public:
    double x, y, z;
    Point3D(double x, double y, double z);
    Point3D(double x, Point2D yz);
};

// By x.
bool operator<(const Point2D &left, const Point2D &right);
bool operator<(const Point3D &left, const Point3D &right);

// Returns (y, value). Here and below, maxIterations limits the trials of each one-variable search.
Point2D getGlobalMinimumOnSegment(double fixedX, double yLow, double yHigh, double (*f)(double, double),
                                  int maxIterations, double r, double accuracy);

// Returns (x, y, value). Makes no MPI call.
Point3D getGlobalMinimumOnPlane(double xLow, double xHigh, double yLow, double yHigh,
                                double (*f)(double, double), int maxIterations, double r, double accuracy);

// The search over x runs in batches over MPI_COMM_WORLD, and every rank gets the answer. Two spellings.
Point3D getGlobalMinimumOnPlaneParallelly(double xLow, double xHigh, double yLow, double yHigh,
                                          double (*f)(double, double), int maxIterations, double r,
                                          double accuracy);
Point3D getGlobalMinimumOnPlaneParallely(double xLow, double xHigh, double yLow, double yHigh,
                                         double (*f)(double, double), int maxIterations, double r,
                                         double accuracy);

double function_1(double x, double y); // x^2 + y^2
double function_2(double x, double y); // (x - 5)^2 / 2 + y - 3
double function_3(double x, double y); // (x - 5)^2 + (y - 3)^2

#endif
