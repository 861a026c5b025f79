// Not for direct use: what Segment_split does, apart from the types of TBB.
#ifndef AGP_COMPAT_DETAIL_SEGMENT_BODY_H
#define AGP_COMPAT_DETAIL_SEGMENT_BODY_H

#include <cstdint>

namespace agp {
namespace compat {
namespace detail {

class SegmentBody {
public:
    SegmentBody(double (*f)(double), int kmax, double precision);
    SegmentBody fresh() const;
    void search(double a, double b);
    void join(const SegmentBody &other);
    void result(double &xmin, double &ymin) const;

private:
    void check_mark() const;
    void offer(double x, double y);

    // This also lives in storage sized by a caller's own Segment_split class. Any such class holds the
    // three arguments and a point, so it must never outgrow those, nor need a destructor.
    double (*f_)(double);
    int kmax_;
    std::uint32_t mark_; // in what would be padding
    double precision_, x_, y_;
};

} // namespace detail
} // namespace compat
} // namespace agp

#endif
