// optimizercore: the settings of a search.
#ifndef AGP_COMPAT_OPTIMIZER_DATA_STRUCTURES_HPP
#define AGP_COMPAT_OPTIMIZER_DATA_STRUCTURES_HPP

#include "Map.hpp"
#include "OptimizerCoreGlobal.hpp"

namespace optimizercore {

enum class StopCriterionType { OptimalPoint, Precision };
enum class LocalTuningMode { None, Maximum, Adaptive };

struct OptimizerParameters {
    int maxIterationsNumber; // rounds of numberOfThreads trials
    int numberOfThreads;
    double eps;       // Precision: a fraction of each side. OptimalPoint: in units of x.
    double *r;        // one for each function; null: the method's choice
    double *reserves; // the first serves every constraint; null: 0
    int algDimention; // 0, or the dimension of the box
    int localExponent;
    int localMixParameter; // 0 to 20: never local to always local
    int localAlgStartIterationNumber;
    bool localVerification; // finish with a Hooke-Jeeves search
    LocalTuningMode localTuningMode;
    MapType mapType;
    int mapTightness; // the curve's density, 6 to 20
    int numberOfMaps; // for MapType::Set and Rotated

    // The fields in the order above, with their defaults.
    OptimizerParameters(int iterations = 10000, int threads = 1, double accuracy = 0.01,
                        double *reliabilities = nullptr, double *reserve = nullptr, int dimension = 0,
                        int exponent = 15, int mix = 0, int mix_start = 0, bool verify = false,
                        LocalTuningMode tuning = LocalTuningMode::None, MapType map = MapType::Simple,
                        int tightness = 12, int maps = 1)
        : maxIterationsNumber(iterations), numberOfThreads(threads), eps(accuracy), r(reliabilities),
          reserves(reserve), algDimention(dimension), localExponent(exponent), localMixParameter(mix),
          localAlgStartIterationNumber(mix_start), localVerification(verify), localTuningMode(tuning),
          mapType(map), mapTightness(tightness), numberOfMaps(maps) {}

    // The original's order.
    OptimizerParameters(int iterations, int threads, double accuracy, double *reliabilities, double *reserve,
                        unsigned dimension, int exponent, int mix, int mix_start, MapType map, int tightness,
                        int maps, bool verify, LocalTuningMode tuning = LocalTuningMode::None)
        : OptimizerParameters(iterations, threads, accuracy, reliabilities, reserve,
                              static_cast<int>(dimension), exponent, mix, mix_start, verify, tuning, map,
                              tightness, maps) {}

    // The same from before it had numberOfMaps.
    OptimizerParameters(int iterations, int threads, double accuracy, double *reliabilities, double *reserve,
                        unsigned dimension, int exponent, int mix, int mix_start, MapType map, int tightness,
                        bool verify, LocalTuningMode tuning = LocalTuningMode::None)
        : OptimizerParameters(iterations, threads, accuracy, reliabilities, reserve, dimension, exponent, mix,
                              mix_start, map, tightness, 1, verify, tuning) {}
};

} // namespace optimizercore

#endif
