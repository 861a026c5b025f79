#include "problems/classes.hpp"
#include "problems/random.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace problems {
namespace {

struct Ball {
    Point centre;
    double radius = 0, minimum = 0;
};

// balls[vertex] only keeps the basins away from the paraboloid's vertex; the rest are the basins.
constexpr std::size_t vertex = 0, global = 1, ball_count = 10;
constexpr double global_minimum = -1;

double squared_distance(const double *x, const Point &y) {
    double sum = 0;
    for (std::size_t i = 0; i < y.size(); i++) {
        sum += (x[i] - y[i]) * (x[i] - y[i]);
    }
    return sum;
}

double distance(const Point &x, const Point &y) { return std::sqrt(squared_distance(x.data(), y)); }

// A point of the box in a random direction from `from`. With length < 1, a coordinate that leaves the box
// one way stays in it the other way.
Point step_away(const Point &from, double length, Random &random) {
    const Point origin(from.size());
    Point direction;
    do {
        direction = random.uniform(-1, 1, from.size());
    } while (distance(direction, origin) > 1);
    Point to = from;
    for (std::size_t i = 0; i < to.size(); i++) {
        const double step = length * direction[i] / distance(direction, origin);
        to[i] += std::abs(from[i] + step) < 1 ? step : -step;
    }
    return to;
}

// Every ball but the global one starts halfway to its nearest neighbour, then grows in turn to touch one.
void set_radii(std::vector<Ball> &balls) {
    const auto set_each = [&](auto room) {
        for (Ball &ball : balls) {
            if (&ball == &balls[global]) {
                continue;
            }
            ball.radius = distance(ball.centre, balls[global].centre) - balls[global].radius;
            for (const Ball &other : balls) {
                if (&other != &ball) {
                    ball.radius = std::min(ball.radius, room(distance(ball.centre, other.centre), other));
                }
            }
        }
    };
    set_each([](double apart, const Ball &) { return apart / 2; });
    set_each([](double apart, const Ball &other) { return apart - other.radius; });
    for (std::size_t i = global + 1; i < ball_count; i++) {
        balls[i].radius *= 0.99;
    }
}

// Inside a basin, the cubic along each ray that meets the paraboloid at the rim in value and slope.
double evaluate(const std::vector<Ball> &balls, const double *x) {
    const Point &t = balls[vertex].centre;
    for (std::size_t i = global; i < ball_count; i++) {
        const auto &[m, p, f] = balls[i];
        const double dd = squared_distance(x, m);
        if (dd > p * p) {
            continue;
        }
        double sd = 0; // s times d, which spares a division by zero at the centre
        for (std::size_t j = 0; j < m.size(); j++) {
            sd += (x[j] - m[j]) * (t[j] - m[j]);
        }
        const double d = std::sqrt(dd), a = squared_distance(t.data(), m) - f;
        return 2 * (sd - a * d / p) * dd / (p * p) + (1 + 3 * a / (p * p)) * dd - 4 * sd * d / p + f;
    }
    return squared_distance(x, t);
}

} // namespace

Problem gkls(std::size_t n, Difficulty difficulty, std::uint64_t seed) {
    if (n < 2 || n > 5) {
        throw std::invalid_argument("the GKLS classes have 2 to 5 variables, not " + std::to_string(n));
    }
    // The global basin's distance from the vertex, and its radius: by dimension, simple then hard.
    constexpr double shapes[4][2][2] = {
        {{0.9, 0.2}, {0.9, 0.1}},
        {{0.66, 0.2}, {0.9, 0.2}},
        {{0.66, 0.2}, {0.9, 0.2}},
        {{0.66, 0.3}, {0.66, 0.2}},
    };
    const bool hard = difficulty == Difficulty::hard;
    const auto [away, radius] = shapes[n - 2][hard];
    Random random((hard ? "gkls-hard-" : "gkls-simple-") + std::to_string(n), seed);

    std::vector<Ball> balls = {{random.uniform(-1, 1, n)}};
    balls.push_back({step_away(balls[vertex].centre, away, random), radius, global_minimum});
    while (balls.size() < ball_count) {
        const Point centre = random.uniform(-1, 1, n);
        if (distance(centre, balls[global].centre) >= 2 * radius) {
            balls.push_back({centre});
        }
    }
    set_radii(balls);
    for (std::size_t i = global + 1; i < ball_count; i++) {
        Ball &ball = balls[i];
        const double gap = distance(ball.centre, balls[vertex].centre) - ball.radius;
        const double rim = gap * gap, u = random.uniform(0, 1);
        ball.minimum = rim - std::min((1 + u) * ball.radius, u * (rim - global_minimum));
    }
    const auto objective = [balls](const double *x) { return evaluate(balls, x); };
    return {Point(n, -1), Point(n, 1), objective, {}, {balls[global].centre}, global_minimum};
}

} // namespace problems
