#include "../global_search.hpp"

void parallel_global_search(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                            double &ymin) {
    constexpr std::uint32_t batch = 4;
    agp::compat::detail::GlobalSearch{f, a, b, kmax, precision}.by_rounds(agp::Threads{batch}, batch, xmin,
                                                                          ymin);
}
