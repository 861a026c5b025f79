// optimizercore: the settings of a search.
#ifndef AGP_COMPAT_OPTIMIZER_DATA_STRUCTURES_HPP
#define AGP_COMPAT_OPTIMIZER_DATA_STRUCTURES_HPP

#include "Map.hpp"
#include "OptimizerCoreGlobal.hpp"

namespace optimizercore {

enum class StopCriterionType { OptimalPoint, Precision };
enum class LocalTuningMode { None, Maximum, Adaptive };

struct OptimizerParameters {
    int maxIterationsNumber = 10000; // rounds of numberOfThreads trials
    int numberOfThreads = 1;
    double eps = 0.01;          // Precision: a fraction of each side. OptimalPoint: in units of x.
    double *r = nullptr;        // one for each function; null: the method's choice
    double *reserves = nullptr; // the first serves every constraint; null: 0
    int algDimention = 0;       // 0, or the dimension of the box
    int localExponent = 15;
    int localMixParameter = 0; // 0 to 20: never local to always local
    int localAlgStartIterationNumber = 0;
    bool localVerification = false; // finish with a Hooke-Jeeves search
    LocalTuningMode localTuningMode = LocalTuningMode::None;
    MapType mapType = MapType::Simple;
    int mapTightness = 12; // the curve's density, 6 to 20
    int numberOfMaps = 1;  // for MapType::Set and Rotated

// A struct takes designated initialisers only if it has no constructors, as in release 1.0.
#ifndef AGP_SOURCE_1_0
    // The fields in the order above, with their defaults.
    constexpr OptimizerParameters(int iterations = 10000, int threads = 1, double accuracy = 0.01,
                                  double *reliabilities = nullptr, double *reserve = nullptr,
                                  int dimension = 0, int exponent = 15, int mix = 0, int mix_start = 0,
                                  bool verify = false, LocalTuningMode tuning = LocalTuningMode::None,
                                  MapType map = MapType::Simple, int tightness = 12, int maps = 1) noexcept
        : maxIterationsNumber(iterations), numberOfThreads(threads), eps(accuracy), r(reliabilities),
          reserves(reserve), algDimention(dimension), localExponent(exponent), localMixParameter(mix),
          localAlgStartIterationNumber(mix_start), localVerification(verify), localTuningMode(tuning),
          mapType(map), mapTightness(tightness), numberOfMaps(maps) {}

    // The original's order.
    constexpr OptimizerParameters(int iterations, int threads, double accuracy, double *reliabilities,
                                  double *reserve, unsigned dimension, int exponent, int mix, int mix_start,
                                  MapType map, int tightness, int maps, bool verify,
                                  LocalTuningMode tuning = LocalTuningMode::None)
        : OptimizerParameters(iterations, threads, accuracy, reliabilities, reserve,
                              static_cast<int>(dimension), exponent, mix, mix_start, verify, tuning, map,
                              tightness, maps) {}

    // The same from before it had numberOfMaps.
    constexpr OptimizerParameters(int iterations, int threads, double accuracy, double *reliabilities,
                                  double *reserve, unsigned dimension, int exponent, int mix, int mix_start,
                                  MapType map, int tightness, bool verify,
                                  LocalTuningMode tuning = LocalTuningMode::None)
        : OptimizerParameters(iterations, threads, accuracy, reliabilities, reserve, dimension, exponent, mix,
                              mix_start, map, tightness, 1, verify, tuning) {}
#endif
};

} // namespace optimizercore

#endif
