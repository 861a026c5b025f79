// mpi_test single|funneled|serialized|multiple [split] [GoogleTest's flags]
#include "ranks.hpp"
#include "support.hpp"

#include <map>

namespace {

// A rank that has failed may leave the others waiting, so the first failed test ends the job,
// unless AGP_TEST_GO_ON is set.
struct Abort : testing::EmptyTestEventListener {
    void OnTestEnd(const testing::TestInfo &test) override {
        if (test.result()->Failed() && !std::getenv("AGP_TEST_GO_ON")) {
            std::fflush(stdout);
            MPI_Abort(MPI_COMM_WORLD, 1);
        }
    }
};

} // namespace

int main(int argc, char **argv) {
    const std::map<std::string, int> levels = {{"single", MPI_THREAD_SINGLE},
                                               {"funneled", MPI_THREAD_FUNNELED},
                                               {"serialized", MPI_THREAD_SERIALIZED},
                                               {"multiple", MPI_THREAD_MULTIPLE}};
    int provided, rank;
    MPI_Init_thread(&argc, &argv, levels.at(argc > 1 ? argv[1] : "single"), &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    test_comm = MPI_COMM_WORLD;
    if (argc > 2 && argv[2] == std::string("split")) {
        // Two crews at work side by side, each in the reverse of the world's order.
        MPI_Comm_split(MPI_COMM_WORLD, rank % 2, -rank, &test_comm);
    }
    crew::rank();

    testing::InitGoogleTest(&argc, argv);
    testing::UnitTest::GetInstance()->listeners().Append(new Abort);
    const int failed = RUN_ALL_TESTS();
    MPI_Finalize();
    return failed || testing::UnitTest::GetInstance()->test_to_run_count() == 0;
}
