// A caller's header whose constructor is inline, while its other members come from the archive. Their
// layouts differ, and the caller must get an error that says so.
#include "own_segment_split.h"

#include <cmath>
#include <stdexcept>
#include <string>

[[gnu::always_inline]] inline Segment_split::Segment_split(double (*f)(double), int kmax, double precision)
    : best_y(0), best_x(0), accuracy(precision), limit(kmax), function(f) {}

int main() {
    try {
        Segment_split body(std::sin, 1000, 0.01);
        body(tbb::blocked_range<double>(0, 1));
    } catch (const std::runtime_error &error) {
        return std::string(error.what()).find("define all of them or none") == std::string::npos;
    }
    return 1;
}
