#include <agp/compat/detail/segment_body.h>

#include <agp.hpp>
#include <agp/compat/global_search.h>
#include <limits>

namespace agp::compat::detail {

namespace {
constexpr std::uint32_t constructed_here = 0xA69B0D75;
}

SegmentBody::SegmentBody(double (*f)(double), int kmax, double precision)
    : f_(f), kmax_(kmax), mark_(constructed_here), precision_(precision),
      x_(std::numeric_limits<double>::quiet_NaN()), y_(std::numeric_limits<double>::infinity()) {}

// TBB splits a body while another thread runs it, so this must not read the best point.
SegmentBody SegmentBody::fresh() const {
    check_mark();
    return {f_, kmax_, precision_};
}

void SegmentBody::search(double a, double b) {
    check_mark();
    try {
        double x = 0, y = 0;
        sequential_global_search(f_, a, b, kmax_, precision_, x, y);
        offer(x, y);
    } catch (const Error &error) {
        // f may be undefined over one range and still have a minimum in another.
        if (error.status() != AGP_ERROR_UNDEFINED) throw;
    }
}

void SegmentBody::join(const SegmentBody &other) {
    check_mark();
    other.check_mark();
    offer(other.x_, other.y_);
}

void SegmentBody::result(double &xmin, double &ymin) const {
    check_mark();
    xmin = x_;
    ymin = y_;
}

// A constructor that is inline in the caller's header lays the fields out in an order unknown here.
// Without this check the search would call whatever lies in the place of f_.
void SegmentBody::check_mark() const {
    if (mark_ != constructed_here) {
        throw Error(AGP_ERROR_ARGUMENT, "Segment_split has some members from the caller and some from agp: "
                                        "define all of them or none, or include agp/compat/Segment_split.h");
    }
}

void SegmentBody::offer(double x, double y) {
    if (y < y_ || (y == y_ && x < x_)) {
        x_ = x;
        y_ = y;
    }
}

} // namespace agp::compat::detail
