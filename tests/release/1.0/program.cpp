// program VERSION: a user of release 1.0's agp.hpp, which expects to find that version of the library.
#include <agp.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

void check(bool holds, const char *what) {
    if (holds) return;
    std::fprintf(stderr, "wrong: %s\n", what);
    std::exit(1);
}

double waves(double x) { return std::sin(x) + std::sin(10 * x / 3); }

void constrained() {
    const agp::Problem problem{{-2, -2},
                               {2, 2},
                               [](agp::Point x) { return x[0] + x[1]; },
                               {[](agp::Point x) { return x[0] * x[0] + x[1] * x[1] - 2; }}};
    agp::Options options;
    options.max_trials = 1000;
    options.keep_history = true;
    const agp::Result best = agp::solve(problem, options, agp::Threads{2});
    check(best.feasible && std::abs(best.value + 2) < 1e-3, "the minimum on the disc");
    check(best.history.size() == best.trials && best.evaluations[0] == best.trials, "the outputs");
}

void ask_and_tell() {
    agp::Search search({2.7}, {7.5});
    while (const auto request = search.ask()) search.tell(request->ticket, {waves(request->x[0])});
    check(search.done() && std::abs(search.result().x[0] - 5.145735) < 1e-3, "the minimum by ask and tell");
}

// The least x^2 with (x - 2)^2 at most 1 is 1.
void pareto() {
    const agp::Problem problem{
        {-1}, {3}, [](agp::Point x) { return x[0] * x[0]; }, {[](agp::Point x) { return (x[0] - 2) * (x[0] - 2); }}};
    const agp::Front front = agp::pareto(problem, {0.25, 1});
    check(front.points.size() > 1 && std::abs(front.result.value - 1) < 1e-2, "the Pareto front");
}

void exceptions() {
    try {
        agp::minimize([](double) -> double { throw 7; }, 0, 1, {}, agp::Threads{2});
        check(false, "the objective's exception was lost");
    } catch (int thrown) {
        check(thrown == 7, "the objective's exception");
    }
    try {
        agp::minimize(waves, 1, 0);
        check(false, "bounds in the wrong order were accepted");
    } catch (const agp::Error &error) {
        check(error.status() == AGP_ERROR_ARGUMENT, "the status of an error");
    }
}

} // namespace

int main(int argc, char **argv) {
    check(argc == 2 && std::string(agp_version()) == argv[1], "the library's version");
    check(std::abs(agp::minimize(waves, 2.7, 7.5).value + 1.899599) < 1e-4, "the minimum in one variable");
    constrained();
    ask_and_tell();
    pareto();
    exceptions();
}
