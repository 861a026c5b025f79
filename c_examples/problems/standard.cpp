#include "problems/standard.hpp"

#include "problems/locate.hpp"
#include "problems/random.hpp"

#include <algorithm>
#include <cmath>

namespace problems {
namespace {

using std::abs, std::cos, std::exp, std::sin, std::sqrt;
using X = const double *;

double square(double x) { return x * x; }
double cube(double x) { return x * x * x; }

template <class Term> double sum(int n, Term term) {
    double total = 0;
    for (int i = 0; i < n; i++) {
        total += term(i);
    }
    return total;
}

Problem on_cube(int n, double low, double high, Function objective, std::vector<Point> minimisers) {
    return {Point(n, low), Point(n, high), std::move(objective), {}, std::move(minimisers)};
}

Problem branin() {
    const auto f = [](X x) {
        const double valley = x[1] - 5.1 * square(x[0] / (2 * pi)) + 5 * x[0] / pi - 6;
        return square(valley) + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10;
    };
    return {{-5, 0}, {10, 15}, f, {}, {{pi, 2.275}, {-pi, 12.275}, {3 * pi, 2.475}}};
}

Problem goldstein_price() {
    const auto f = [](X x) {
        const double s = x[0] + x[1], t = 2 * x[0] - 3 * x[1];
        return (1 + square(s + 1) * (19 - 14 * s + 3 * s * s)) * (30 + t * t * (18 - 16 * t + 3 * t * t));
    };
    return on_cube(2, -2, 2, f, {{0, -1}});
}

Problem camel() {
    const auto f = [](X x) {
        const double xx = square(x[0]), yy = square(x[1]);
        return (4 - 2.1 * xx + xx * xx / 3) * xx + x[0] * x[1] + 4 * (yy - 1) * yy;
    };
    return {{-3, -2}, {3, 2}, f, {}, {{0.0898, -0.7127}, {-0.0898, 0.7127}}};
}

Problem shubert() {
    const auto wave = [](double t) {
        return sum(5, [t](int i) { return (i + 1) * cos((i + 2) * t + i + 1); });
    };
    std::vector<Point> minimisers;
    for (const double crest : {-7.0835, -0.8003, 5.4829}) {
        for (const double trough : {-1.4251, -7.7083, 4.8581}) {
            minimisers.insert(minimisers.end(), {{crest, trough}, {trough, crest}});
        }
    }
    return on_cube(2, -10, 10, [wave](X x) { return wave(x[0]) * wave(x[1]); }, minimisers);
}

Problem griewank() {
    const auto f = [](X x) {
        return 1 + (square(x[0]) + square(x[1])) / 4000 - cos(x[0]) * cos(x[1] / sqrt(2));
    };
    return on_cube(2, -50, 50, f, {{0, 0}});
}

Problem eggholder() {
    const auto f = [](X x) {
        const double y = x[1] + 47;
        return -y * sin(sqrt(abs(y + x[0] / 2))) - x[0] * sin(sqrt(abs(x[0] - y)));
    };
    return on_cube(2, -512, 512, f, {{512, 404.2318}});
}

Problem hartmann(const std::vector<Point> &widths, const std::vector<Point> &centres,
                 const Point &minimiser) {
    const int n = static_cast<int>(minimiser.size());
    const auto f = [=](X x) {
        constexpr double depths[] = {1, 1.2, 3, 3.2};
        return -sum(4, [&](int k) {
            return depths[k] *
                   exp(-sum(n, [&](int i) { return widths[k][i] * square(x[i] - centres[k][i]); }));
        });
    };
    return on_cube(n, 0, 1, f, {minimiser});
}

Problem hartmann3() {
    return hartmann({{3, 10, 30}, {0.1, 10, 35}, {3, 10, 30}, {0.1, 10, 35}},
                    {{0.3689, 0.117, 0.2673},
                     {0.4699, 0.4387, 0.747},
                     {0.1091, 0.8732, 0.5547},
                     {0.03815, 0.5743, 0.8828}},
                    {0.1146, 0.5556, 0.8525});
}

Problem hartmann6() {
    return hartmann({{10, 3, 17, 3.5, 1.7, 8},
                     {0.05, 10, 17, 0.1, 8, 14},
                     {3, 3.5, 1.7, 10, 17, 8},
                     {17, 8, 0.05, 10, 0.1, 14}},
                    {{0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886},
                     {0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991},
                     {0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665},
                     {0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381}},
                    {0.2017, 0.15, 0.4769, 0.2753, 0.3117, 0.6573});
}

// Shekel's function of four variables with ten wells.
Problem foxholes() {
    const auto f = [](X x) {
        static constexpr double centres[10][4] = {{4, 4, 4, 4}, {1, 1, 1, 1},    {8, 8, 8, 8}, {6, 6, 6, 6},
                                                  {3, 7, 3, 7}, {2, 9, 2, 9},    {5, 5, 3, 3}, {8, 1, 8, 1},
                                                  {6, 2, 6, 2}, {7, 3.6, 7, 3.6}};
        static constexpr double floors[] = {0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5};
        return -sum(10, [x](int k) {
            return 1 / (floors[k] + sum(4, [=](int i) { return square(x[i] - centres[k][i]); }));
        });
    };
    return on_cube(4, 0, 10, f, {Point(4, 4)});
}

// The sum of one function of each coordinate, which is least at `best`.
Problem separable(int n, double half_side, double (*term)(double), double best) {
    const auto f = [=](X x) { return sum(n, [=](int i) { return term(x[i]); }); };
    return on_cube(n, -half_side, half_side, f, {Point(n, best)});
}

double rastrigin(double t) { return 10 + t * t - 10 * cos(2 * pi * t); }
double schwefel(double t) { return -t * sin(sqrt(abs(t))); }
double styblinski_tang(double t) { return (square(t * t) - 16 * t * t + 5 * t) / 2; }

Problem michalewicz() {
    const auto f = [](X x) {
        return -sum(5, [x](int i) { return sin(x[i]) * std::pow(sin((i + 1) * square(x[i]) / pi), 20); });
    };
    return on_cube(5, 0, pi, f, {{2.2029, 1.5708, 1.285, 1.9231, 1.7205}});
}

Problem rosenbrock(int n) {
    const auto f = [n](X x) {
        return sum(n - 1, [x](int i) { return 100 * square(x[i + 1] - square(x[i])) + square(x[i] - 1); });
    };
    return on_cube(n, -5, 10, f, {Point(n, 1)});
}

Problem ackley(int n) {
    const auto f = [n](X x) {
        const double radius = sqrt(sum(n, [x](int i) { return square(x[i]); }) / n);
        const double ripple = sum(n, [x](int i) { return cos(2 * pi * x[i]); }) / n;
        return 20 - 20 * exp(-0.2 * radius) + exp(1) - exp(ripple);
    };
    return on_cube(n, -32.768, 32.768, f, {Point(n, 0)});
}

Problem levy(int n) {
    const auto f = [n](X x) {
        const auto w = [x](int i) { return 1 + (x[i] - 1) / 4; };
        return square(sin(pi * w(0))) + square(w(n - 1) - 1) * (1 + square(sin(2 * pi * w(n - 1)))) +
               sum(n - 1, [w](int i) { return square(w(i) - 1) * (1 + 10 * square(sin(pi * w(i) + 1))); });
    };
    return on_cube(n, -10, 10, f, {Point(n, 1)});
}

Problem zakharov(int n) {
    const auto f = [n](X x) {
        const double slant = square(sum(n, [x](int i) { return (i + 1) * x[i] / 2; }));
        return sum(n, [x](int i) { return square(x[i]); }) + slant + square(slant);
    };
    return on_cube(n, -5, 10, f, {Point(n, 0)});
}

// Schwefel's problem 2.21: all kinks.
Problem max_norm(int n) {
    const auto f = [n](X x) {
        const auto [least, most] = std::minmax_element(x, x + n);
        return std::max(-*least, *most);
    };
    return on_cube(n, -100, 100, f, {Point(n, 0)});
}

// Gomez and Levy's problem 3: the camel on some twenty islands.
Problem gomez() {
    const auto g = [](X x) { return 2 * square(sin(2 * pi * x[1])) - sin(4 * pi * x[0]); };
    return {{-1, -1}, {1, 1}, camel().objective, {g}, {{0.10926013, -0.62344835}}};
}

// The g problems keep their numbers from the CEC 2006 constrained suite.
Problem g04() {
    const auto f = [](X x) {
        return 5.3578547 * square(x[2]) + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141;
    };
    Problem problem{{78, 33, 27, 27, 27}, {102, 45, 45, 45, 45}, f};
    const auto between = [&problem](double low, double high, double (*h)(X)) {
        problem.constraints.push_back([=](X x) { return h(x) - high; });
        problem.constraints.push_back([=](X x) { return low - h(x); });
    };
    between(0, 92, [](X x) {
        return 85.334407 + 0.0056858 * x[1] * x[4] + 0.0006262 * x[0] * x[3] - 0.0022053 * x[2] * x[4];
    });
    between(90, 110, [](X x) {
        return 80.51249 + 0.0071317 * x[1] * x[4] + 0.0029955 * x[0] * x[1] + 0.0021813 * square(x[2]);
    });
    between(20, 25, [](X x) {
        return 9.300961 + 0.0047026 * x[2] * x[4] + 0.0012547 * x[0] * x[2] + 0.0019085 * x[2] * x[3];
    });
    problem.minimisers = {{78, 33, 29.99525602568, 45, 36.77581290579}};
    return problem;
}

Problem g06() {
    const auto f = [](X x) { return cube(x[0] - 10) + cube(x[1] - 20); };
    const auto outside = [](X x) { return 100 - square(x[0] - 5) - square(x[1] - 5); };
    const auto inside = [](X x) { return square(x[0] - 6) + square(x[1] - 5) - 82.81; };
    return {{13, 0}, {100, 100}, f, {outside, inside}, {{14.095, 0.84296078922}}};
}

Problem g08() {
    const auto f = [](X x) {
        return -cube(sin(2 * pi * x[0])) * sin(2 * pi * x[1]) / (cube(x[0]) * (x[0] + x[1]));
    };
    const auto above = [](X x) { return square(x[0]) - x[1] + 1; };
    const auto right = [](X x) { return 1 - x[0] + square(x[1] - 4); };
    return {{0, 0}, {10, 10}, f, {above, right}, {{1.22797135, 4.24537337}}};
}

Problem g09() {
    const auto f = [](X x) {
        return square(x[0] - 10) + 5 * square(x[1] - 12) + square(square(x[2])) + 3 * square(x[3] - 11) +
               10 * square(cube(x[4])) + 7 * square(x[5]) + square(square(x[6])) - 4 * x[5] * x[6] -
               10 * x[5] - 8 * x[6];
    };
    Problem problem =
        on_cube(7, -10, 10, f,
                {{2.33049935, 1.95137237, -0.4775414, 4.36572625, -0.62448696, 1.03813099, 1.59422668}});
    problem.constraints = {
        [](X x) {
            return 2 * square(x[0]) + 3 * square(square(x[1])) + x[2] + 4 * square(x[3]) + 5 * x[4] - 127;
        },
        [](X x) { return 7 * x[0] + 3 * x[1] + 10 * square(x[2]) + x[3] - x[4] - 282; },
        [](X x) { return 23 * x[0] + square(x[1]) + 6 * square(x[5]) - 8 * x[6] - 196; },
        [](X x) {
            return 4 * square(x[0]) + square(x[1]) - 3 * x[0] * x[1] + 2 * square(x[2]) + 5 * x[5] -
                   11 * x[6];
        },
    };
    return problem;
}

enum class Box { slides, is_cut };

// Along each axis one face comes 10% to 60% of the way to the first minimiser, which so stays inside.
Problem shifted(Problem problem, Box box, Random random) {
    for (std::size_t i = 0; i < problem.dimension(); i++) {
        const bool up = random.uniform(0, 1) < 0.5;
        double &near = up ? problem.lower[i] : problem.upper[i],
               &far = up ? problem.upper[i] : problem.lower[i];
        const double shift = random.uniform(0.1, 0.6) * (problem.minimisers[0][i] - near);
        near += shift;
        far += box == Box::slides ? shift : 0;
    }
    const auto outside = [&problem](const Point &x) {
        return !std::equal(x.begin(), x.end(), problem.lower.begin(), std::greater_equal<>()) ||
               !std::equal(x.begin(), x.end(), problem.upper.begin(), std::less_equal<>());
    };
    auto &all = problem.minimisers;
    all.erase(std::remove_if(all.begin(), all.end(), outside), all.end());
    return problem;
}

Family family(const std::string &stem, Problem problem, Box box) {
    if (problem.constraints.empty()) {
        for (Point &minimiser : problem.minimisers) {
            minimiser = polish(problem, minimiser, 1e-4);
        }
    }
    problem.minimum = problem.objective(problem.minimisers[0].data());
    const std::size_t n = problem.dimension();
    const std::string name = stem + "-" + std::to_string(n);
    return {name, n, 5'000 * n,
            [=](std::uint64_t seed) { return shifted(problem, box, Random(name, seed)); }};
}

} // namespace

const std::vector<Family> &standard_functions() {
    static const std::vector<Family> all = {
        family("branin", branin(), Box::is_cut),
        family("goldstein-price", goldstein_price(), Box::slides),
        family("camel", camel(), Box::slides),
        family("shubert", shubert(), Box::is_cut),
        family("griewank", griewank(), Box::slides),
        family("eggholder", eggholder(), Box::is_cut),
        family("rastrigin", separable(2, 5.12, rastrigin, 0), Box::slides),
        family("hartmann", hartmann3(), Box::slides),
        family("schwefel", separable(3, 500, schwefel, 420.9687), Box::is_cut),
        family("foxholes", foxholes(), Box::slides),
        family("rastrigin", separable(4, 5.12, rastrigin, 0), Box::slides),
        family("michalewicz", michalewicz(), Box::is_cut),
        family("rosenbrock", rosenbrock(5), Box::slides),
        family("ackley", ackley(5), Box::slides),
        family("hartmann", hartmann6(), Box::slides),
        family("max-norm", max_norm(6), Box::slides),
        family("styblinski-tang", separable(8, 5, styblinski_tang, -2.9035), Box::slides),
        family("levy", levy(10), Box::slides),
        family("zakharov", zakharov(10), Box::slides),
        family("gomez", gomez(), Box::is_cut),
        family("g06", g06(), Box::is_cut),
        family("g08", g08(), Box::is_cut),
        family("g04", g04(), Box::is_cut),
        family("g09", g09(), Box::is_cut),
    };
    return all;
}

} // namespace problems
