// The harness of optimizercore on GKLS.
#include <agp/compat/OptimizerAlgorithmUnconstrained.hpp>

#include <algorithm>

#include "../cpp/support.hpp"
#include "problems/classes.hpp"

using namespace optimizercore;

namespace {

static_assert(OptimizerParameters().eps == 0.01 && OptimizerParameters{50, 4}.numberOfThreads == 4);

struct ConstFunction : OptimizerFunction {
    problems::Function f;
    explicit ConstFunction(problems::Function f) : f(std::move(f)) {}
    double Calculate(const double *x) const override { return f(x); }
};

struct CountingFunction : OptimizerFunction {
    int calls = 0;
    double Calculate(const double *x) override { return ++calls <= 30 ? x[0] * x[1] : throw Thrown{1}; }
};

OptimizerSpaceTransformation cube(int n) {
    const SharedVector lower(new double[n], utils::array_deleter<double>());
    const SharedVector upper(new double[n], utils::array_deleter<double>());
    std::fill_n(lower.get(), n, -1);
    std::fill_n(upper.get(), n, 1);
    return {lower, upper, n};
}

class Core : public testing::Test {
protected:
    double r = 7, reserve = 0;
    OptimizerParameters parameters;
    OptimizerAlgorithmUnconstrained algorithm;
    problems::Problem gkls;

    Core() {
        parameters.algDimention = 2;
        parameters.r = &r;
        parameters.reserves = &reserve;
        load(1);
    }

    void load(std::uint64_t seed) {
        gkls = problems::gkls(2, problems::Difficulty::simple, seed);
        algorithm.SetTask(std::make_shared<ConstFunction>(gkls.objective), cube(2));
    }

    OptimizerSolution start(StopCriterionType criterion = StopCriterionType::Precision) {
        algorithm.SetParameters(parameters);
        return algorithm.StartOptimization(gkls.minimisers[0].data(), criterion).GetSolution();
    }

    // Expects the parameters to give the very trials that these options give.
    void expect_same(agp::Options options) {
        options.r = r;
        options.eps_rel = parameters.eps;
        options.density = parameters.mapTightness;
        options.keep_history = true;
        const agp::Result expected = agp::solve({gkls.lower, gkls.upper, gkls.objective}, options);
        EXPECT_EQ(start().GetIterationsCount(), static_cast<int>(expected.iterations));
        EXPECT_EQ(algorithm.GetLipschitzConst(), expected.lipschitz);
        ASSERT_EQ(algorithm.GetSearchSequence().GetSize(), static_cast<int>(expected.trials));
        int i = 0;
        for (const agp::Trial &trial : expected.history) {
            ASSERT_EQ(algorithm.GetSearchSequence().GetValue(i++), trial.value);
        }
    }
};

TEST_F(Core, PrecisionSolvesGkls) {
    parameters.eps = 0.002;
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        load(seed);
        parameters.numberOfThreads = 1 + static_cast<int>(seed % 4);
        const OptimizerSolution solution = start();
        EXPECT_TRUE(gkls.hit(solution.GetOptimumPoint().get())) << seed;
        EXPECT_EQ(solution.GetOptimumValue(), gkls.objective(solution.GetOptimumPoint().get()));
        EXPECT_LT(solution.GetIterationsCount(), parameters.maxIterationsNumber);
    }
}

TEST_F(Core, OptimalPointStopsAtTheFirstHitAndReturnsIt) {
    for (std::uint64_t seed = 1; seed <= 20; ++seed) {
        load(seed);
        const OptimizerSolution solution = start(StopCriterionType::OptimalPoint);
        const OptimizerSearchSequence sequence = algorithm.GetSearchSequence();
        const int hit = sequence.GetSize() - 1;
        for (int i = 0; i < sequence.GetSize(); ++i) {
            double x[2];
            sequence.GetPoint(i, x);
            ASSERT_EQ(2 * gkls.error(x) <= parameters.eps, i == hit) << seed;
            ASSERT_EQ(sequence.GetValue(i), gkls.objective(x));
        }
        EXPECT_EQ(sequence.GetOneDimPoint(0), 0.5);
        EXPECT_EQ(solution.GetOptimumValue(), sequence.GetValue(hit));
        EXPECT_EQ(solution.GetOneDimOptimumPoint(), sequence.GetOneDimPoint(hit));
        EXPECT_THROW(sequence.GetValue(sequence.GetSize()), std::out_of_range);
    }
}

TEST_F(Core, OptimalPointReturnsTheHitEvenIfAnEarlierTrialWasLower) {
    gkls.minimisers[0] = {0.9, 0.9};
    algorithm.SetTask(
        std::make_shared<ConstFunction>([](const double *x) { return 1e-3 * std::sin(40 * *x); }), cube(2));
    parameters.eps = 0.05;
    EXPECT_LE(2 * gkls.error(start(StopCriterionType::OptimalPoint).GetOptimumPoint().get()), parameters.eps);
}

TEST_F(Core, KeepsTheOrderOfItsFieldsForAListInBraces) {
    const OptimizerParameters listed{50, 2, 0.1, &r, nullptr, 2, 9, 3, 4, true, LocalTuningMode::Maximum};
    EXPECT_TRUE(listed.localVerification && listed.localTuningMode == LocalTuningMode::Maximum);
    EXPECT_EQ(std::tuple(listed.localAlgStartIterationNumber, listed.mapTightness), std::tuple(4, 12));
}

TEST_F(Core, PassesOnMapsTuningAndRefinement) {
    agp::Options options = classic(0);
    expect_same(options);
    parameters.mapType = MapType::Linear, options.curve = AGP_CURVE_LINEAR;
    expect_same(options);
    parameters.mapType = MapType::Noninjective, options.curve = AGP_CURVE_NONINJECTIVE;
    parameters.mapTightness = 9;
    expect_same(options);
    parameters.localTuningMode = LocalTuningMode::Maximum, options.tuning = AGP_TUNING_MAXIMUM;
    expect_same(options);
    parameters.localTuningMode = LocalTuningMode::Adaptive, options.tuning = AGP_TUNING_BLENDED;
    parameters.localVerification = options.refine = true;
    expect_same(options);
    options.curve = AGP_CURVE_CENTRES;
    parameters.mapType = MapType::Rotated, parameters.numberOfMaps = options.curves = 2;
    expect_same(options);
    parameters.mapType = MapType::Set, parameters.numberOfMaps = 8, options.curves = 3;
    expect_same(options);
}

TEST_F(Core, PassesOnTheLocalMix) {
    agp::Options options = classic(0);
    options.local_mix_alpha = parameters.localExponent = 8;
    options.local_mix_start = parameters.localAlgStartIterationNumber = 40;
    for (const auto &[q, share] : {std::pair{4, 0.125}, {10, 0.5}, {12, 0.75}, {20, 1.0}}) {
        parameters.localMixParameter = q;
        options.local_mix = share;
        expect_same(options);
    }
}

TEST_F(Core, LimitsRoundsOfOneTrialPerThread) {
    parameters.maxIterationsNumber = 20;
    algorithm.SetParameters(parameters);
    algorithm.SetThreadsNum(3);
    const OptimizerResult result = algorithm.StartOptimization(nullptr, StopCriterionType::Precision);
    EXPECT_EQ(result.GetSolution().GetIterationsCount(), 20);
    EXPECT_EQ(algorithm.GetSearchSequence().GetSize(), 1 + 2 + 18 * 3);
}

TEST_F(Core, TakesTheFinestCurveInAnyDimension) {
    parameters.mapTightness = 20;
    parameters.maxIterationsNumber = 10;
    for (const int n : {1, 7, 32}) {
        parameters.algDimention = n;
        algorithm.SetTask(std::make_shared<ConstFunction>([](const double *x) { return std::sin(9 * *x); }),
                          cube(n));
        const OptimizerSolution solution = start();
        EXPECT_EQ(solution.GetIterationsCount(), 10);
        EXPECT_TRUE(solution.GetOneDimOptimumPoint() >= 0 && solution.GetOneDimOptimumPoint() <= 1);
    }
}

TEST_F(Core, KeepsItsTrialsWhenANonConstFunctionThrows) {
    algorithm.SetTask(std::make_shared<CountingFunction>(), cube(2));
    EXPECT_THROW(start(), Thrown);
    EXPECT_EQ(algorithm.GetSearchSequence().GetSize(), 30);
    EXPECT_GT(algorithm.GetLipschitzConst(), 0);
}

TEST_F(Core, NamesWhatIsWrong) {
    const auto refuses = [&](int &field, int value, const char *words) {
        const int before = std::exchange(field, value);
        expect_error(AGP_ERROR_ARGUMENT, words, [&] { start(); });
        field = before;
    };
    refuses(parameters.mapTightness, 21, "mapTightness is 21");
    refuses(parameters.algDimention, 3, "algDimention is 3");
    refuses(parameters.numberOfThreads, 0, "numberOfThreads is 0");
    refuses(parameters.localMixParameter, -1, "localMixParameter is -1");
    expect_error(AGP_ERROR_ARGUMENT, "knownOptimum",
                 [&] { algorithm.StartOptimization(nullptr, StopCriterionType::OptimalPoint); });
    algorithm.SetTask(std::make_shared<OptimizerFunction>(), cube(2));
    expect_error(AGP_ERROR_ARGUMENT, "Calculate", [&] { start(); });
    algorithm = {};
    expect_error(AGP_ERROR_ARGUMENT, "SetTask", [&] { start(); });
}

} // namespace
