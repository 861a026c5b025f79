#include "measure.hpp"

#include "problems/classes.hpp"
#include "problems/control.hpp"
#include "problems/standard.hpp"

#include <cstdlib>
#include <iostream>

using problems::Family;

Settings::Settings(int argc, char **argv) {
    for (const std::string word : std::vector<char *>(argv + 1, argv + argc)) {
        const std::size_t equals = word.find('=');
        if (equals == std::string::npos) {
            throw std::invalid_argument("expected name=value, not " + word);
        }
        values_[word.substr(0, equals)] = word.substr(equals + 1);
    }
}

const std::string &Settings::text(const std::string &name) const {
    if (!has(name)) {
        throw std::invalid_argument("missing " + name + "=...");
    }
    return values_.at(name);
}

double Settings::number(const std::string &name, double otherwise) const {
    if (!has(name)) {
        return otherwise;
    }
    char *end = nullptr;
    const double value = std::strtod(text(name).c_str(), &end);
    if (text(name).empty() || *end != '\0' || !(value >= 0 && value < 0x1p53)) {
        throw std::invalid_argument(name + " must be a number from 0 to 2^53, not " + text(name));
    }
    return value;
}

namespace {

std::map<std::string, std::vector<Family>> groups() {
    const std::vector<Family> control = {
        {"vibration-isolation", 2, 10'000, [](std::uint64_t) { return problems::vibration_isolation(); }},
        {"oscillation-damping", 4, 500'000, [](std::uint64_t) { return problems::oscillation_damping(); }},
    };
    return {
        {"classes", problems::classes()}, {"standard", problems::standard_functions()}, {"control", control}};
}

void list_families() {
    std::cout << "group,name,dimension,budget,constraints\n";
    for (const auto &[group, families] : groups()) {
        for (const Family &family : families) {
            std::cout << group << ',' << family.name << ',' << family.dimension << ',' << family.budget << ','
                      << family.make(0).constraints.size() << '\n';
        }
    }
}

void measure(const Settings &settings) {
    std::map<std::string, Family> by_name;
    for (const auto &group : groups()) {
        for (const Family &family : group.second) {
            by_name.emplace(family.name, family);
        }
    }
    const Family family = settings.choice("family", by_name);
    const auto first = static_cast<std::uint64_t>(settings.number("first", 0));
    const auto count = static_cast<std::uint64_t>(settings.number("count", 1));
    const auto budget = static_cast<std::uint64_t>(settings.number("budget", family.budget));
    const double target = settings.number("target", NAN);

    std::cout << "seed,trials,rounds,reached,excess\n";
    for (std::uint64_t seed = first; seed < first + count; seed++) {
        const problems::Problem problem = family.make(seed);
        const auto goal = [&](const double *x) {
            return std::isnan(target) ? problem.hit(x)
                                      : problem.feasible(x) && problem.objective(x) <= target;
        };
        const Outcome outcome = search({problem, budget, goal}, settings);
        std::cout << seed << ',' << outcome.trials << ',' << outcome.rounds << ',' << outcome.reached << ','
                  << outcome.excess << std::endl;
    }
}

} // namespace

// With no arguments, lists the families.
int main(int argc, char **argv) try {
    argc == 1 ? list_families() : measure(Settings(argc, argv));
} catch (const std::exception &error) {
    std::cerr << argv[0] << ": " << error.what() << '\n';
    return 1;
}
