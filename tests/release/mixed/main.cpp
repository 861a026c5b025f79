// Joins a part that was compiled with an earlier release's headers to one that was compiled with today's.
namespace agp {
class Point;
}

#define DECLARE(part)                                                                                        \
    namespace part {                                                                                         \
    double bowl(agp::Point);                                                                                 \
    void fail();                                                                                             \
    void run(double (*)(agp::Point), void (*)());                                                            \
    }
DECLARE(earlier)
DECLARE(today)

int main() {
    earlier::run(today::bowl, today::fail);
    today::run(earlier::bowl, earlier::fail);
}
