#include "problems/classes.hpp"

#include "problems/locate.hpp"
#include "problems/random.hpp"

#include <array>
#include <cmath>

namespace problems {
namespace {

// The sines and cosines of 0, 1, ... Count - 1 times an angle, by the angle-sum rule.
template <std::size_t Count> struct Harmonics {
    double sin[Count], cos[Count];

    explicit Harmonics(double angle) {
        const double s = std::sin(angle), c = std::cos(angle);
        sin[0] = 0;
        cos[0] = 1;
        for (std::size_t k = 1; k < Count; k++) {
            sin[k] = sin[k - 1] * c + cos[k - 1] * s;
            cos[k] = cos[k - 1] * c - sin[k - 1] * s;
        }
    }
};

} // namespace

Problem hill(std::uint64_t seed) {
    constexpr std::size_t terms = 14;
    Random random("hill", seed);
    const Point a = random.uniform(-1, 1, terms), b = random.uniform(-1, 1, terms);
    const auto objective = [a, b](const double *x) {
        const Harmonics<terms> wave(2 * pi * x[0]);
        double sum = 0;
        for (std::size_t k = 0; k < terms; k++) {
            sum += a[k] * wave.sin[k] + b[k] * wave.cos[k];
        }
        return sum;
    };
    return locate({{0}, {1}, objective}, 1000);
}

Problem shekel(std::uint64_t seed) {
    constexpr std::size_t terms = 10;
    Random random("shekel", seed);
    const Point k = random.uniform(5, 25, terms), a = random.uniform(0, 10, terms);
    const Point c = random.uniform(1, 1.2, terms);
    const auto objective = [k, a, c](const double *x) {
        double sum = 0;
        for (std::size_t i = 0; i < terms; i++) {
            sum -= 1 / (k[i] * (x[0] - a[i]) * (x[0] - a[i]) + c[i]);
        }
        return sum;
    };
    return locate({{0}, {10}, objective}, 1000);
}

Problem grishagin(std::uint64_t seed) {
    constexpr std::size_t order = 7, terms = order * order;
    Random random("grishagin", seed);
    const Point a = random.uniform(-1, 1, terms), b = random.uniform(-1, 1, terms);
    const Point c = random.uniform(-1, 1, terms), d = random.uniform(-1, 1, terms);
    const auto objective = [a, b, c, d](const double *x) {
        const Harmonics<order + 1> across(pi * x[0]), along(pi * x[1]);
        double first = 0, second = 0;
        for (std::size_t i = 1, k = 0; i <= order; i++) {
            for (std::size_t j = 1; j <= order; j++, k++) {
                const double g = across.sin[i] * along.sin[j], h = across.cos[i] * along.cos[j];
                first += a[k] * g + b[k] * h;
                second += c[k] * g - d[k] * h;
            }
        }
        return -std::sqrt(first * first + second * second);
    };
    return locate({{0, 0}, {1, 1}, objective}, 100);
}

const std::vector<Family> &classes() {
    static const std::vector<Family> all = [] {
        constexpr std::array<std::uint64_t, 6> budget = {0, 5'000, 10'000, 30'000, 150'000, 350'000};
        std::vector<Family> list = {
            {"hill", 1, budget[1], hill},
            {"shekel", 1, budget[1], shekel},
            {"grishagin", 2, budget[2], grishagin},
        };
        for (std::size_t n = 2; n <= 5; n++) {
            for (const Difficulty difficulty : {Difficulty::simple, Difficulty::hard}) {
                const std::string name = difficulty == Difficulty::simple ? "gkls-simple-" : "gkls-hard-";
                list.push_back({name + std::to_string(n), n, budget[n],
                                [=](std::uint64_t seed) { return gkls(n, difficulty, seed); }});
            }
        }
        return list;
    }();
    return all;
}

} // namespace problems
