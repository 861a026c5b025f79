#ifndef AGP_PROBLEMS_RANDOM_HPP
#define AGP_PROBLEMS_RANDOM_HPP

#include "problems/problem.hpp"

#include <random>

namespace problems {

// The C++ standard fixes the output of mt19937_64 and seed_seq, but not that of its distributions.
class Random {
  public:
    // The family's name is part of the seed, so that two families share no numbers.
    Random(const std::string &family, std::uint64_t seed) {
        std::vector<std::uint32_t> words(family.begin(), family.end());
        words.push_back(static_cast<std::uint32_t>(seed));
        words.push_back(static_cast<std::uint32_t>(seed >> 32));
        std::seed_seq sequence(words.begin(), words.end());
        engine_.seed(sequence);
    }

    double uniform(double low, double high) {
        return low + (high - low) * (static_cast<double>(engine_() >> 11) * 0x1p-53);
    }

    Point uniform(double low, double high, std::size_t count) {
        Point values(count);
        for (double &value : values) {
            value = uniform(low, high);
        }
        return values;
    }

  private:
    std::mt19937_64 engine_;
};

} // namespace problems

#endif
