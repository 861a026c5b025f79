// A caller's own header, with its fields in an order that is not agp's.
#pragma once

#include <tbb/blocked_range.h>
#include <tbb/parallel_reduce.h>

class Segment_split {
    double best_y, best_x, accuracy;
    int limit;
    double (*function)(double);

public:
    Segment_split(double (*f)(double), int kmax, double precision);
    Segment_split(const Segment_split &other, tbb::split);
    void operator()(const tbb::blocked_range<double> &range);
    void join(const Segment_split &other);
    void result(double &xmin, double &ymin);
};
