// What a log keeps beside the values, and how agp_log_read gives it back.
#include <ctime>

#include "support.hpp"

namespace {

using Reader = LogTest;
using Texts = std::vector<std::string>;

TEST_F(Reader, EveryVersionGivesTheTrialsOfItsSearch) {
    for (const char *name : {"/version1.csv", "/version1-calc.csv", "/version2.csv", "/version3.csv"}) {
        write_file(path, read_file(FIXTURES + std::string(name)));
        const Columns log(path);
        const Outcome resumed = solve(classic(1));
        const std::vector<double> is_best = log.numbers("best");
        ASSERT_EQ(is_best.size(), resumed.result.trials) << name;
        size_t best = is_best.size() - 1;
        while (best > 0 && !is_best[best]) --best;
        EXPECT_EQ((Point{log["x1"].numbers[best], log["x2"].numbers[best]}), resumed.x);
        EXPECT_EQ(log["f"].numbers[best], resumed.result.value);
        EXPECT_EQ((Point{log["x1"].lower, log["x2"].lower}), lower);
        EXPECT_EQ(log["g1"].role, AGP_ROLE_INEQUALITY);
    }
}

TEST_F(Reader, ReadsAGrowingLogAndLeavesItAlone) {
    const double before = static_cast<double>(std::time(nullptr));
    const Outcome outcome = solve(classic(20), AGP_SCHEME_BATCH, 1, [&](size_t trial) {
        EXPECT_EQ(Columns(path)["f"].rows, trial - 1);
    });
    EXPECT_EQ(outcome.error, "");
    const std::string torn = read_file(path).substr(0, read_file(path).size() - 30);
    write_file(path, torn);
    const Columns log(path);
    EXPECT_EQ(read_file(path), torn);
    ASSERT_EQ(log["start"].rows, 19u);
    EXPECT_NEAR(log["start"].numbers[18], before, 3600);
    EXPECT_GT(log.sum("seconds"), 0);
}

TEST_F(Reader, DetailsComeBackAndTheFirstTrialsOutputsGetColumns) {
    agp_options options = classic(3);
    const char *const names[] = {"gain", "power", "late"};
    const double outputs[] = {28.5, 0.25, 7}, value = 1, undefined = NAN;
    agp_details details[] = {{86400.5, 2.5, "runs/1", nullptr, names, outputs, 2, {}},
                             {0, 0, "=2", "exit 1, \"oops\"\n\xff", nullptr, nullptr, 0, {}},
                             {0, 0, nullptr, nullptr, names + 1, outputs + 1, 2, {}}};
    for (int run = 0; run < 3; ++run) {
        options.log_note = run == 0 ? "model A" : "model B";
        agp_search *search;
        ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 0, &options, &search), AGP_OK);
        Point x{1, 1};
        uint64_t ticket;
        if (run == 2) {
            EXPECT_EQ(agp_search_add_with(search, x.data(), &value, 1, &details[run]), AGP_OK);
        } else {
            ASSERT_EQ(agp_search_ask(search, x.data(), &ticket), AGP_OK);
            agp_details bad{};
            bad.seconds = -1;
            EXPECT_EQ(agp_search_tell_with(search, ticket, &value, 1, &bad), AGP_ERROR_ARGUMENT);
            EXPECT_EQ(agp_search_tell_with(search, ticket, run ? &undefined : &value, 1, &details[run]), AGP_OK);
        }
        agp_search_free(search);
    }
    const std::string text = read_file(path);
    EXPECT_EQ(text.find("x1,x2,f,gain,power,trial start,trial seconds,trial folder,trial failure,other outputs,"), 0u);
    EXPECT_NE(text.find(",1.0,28.5,0.25,1970-01-02T00:00:00Z,2.500000,runs/1,,,["), std::string::npos) << text;
    EXPECT_NE(text.find(",1.0,,0.25,,,,,late=7.0,["), std::string::npos) << text;
    const Columns log(path);
    EXPECT_EQ(log.texts("folder"), (Texts{"runs/1", "=2", ""}));
    EXPECT_EQ(log.texts("failure"), (Texts{"", "exit 1, \"oops\"\n\xef\xbf\xbd", ""}));
    EXPECT_EQ(log.texts("note"), (Texts{"model A", "model B", "model B"}));
    EXPECT_EQ(log.numbers("failed"), (std::vector<double>{0, 1, 0}));
    EXPECT_EQ(log["start"].numbers[0], 86400.5);
    EXPECT_EQ(log["late"].numbers[2], 7);
    EXPECT_TRUE(std::isnan(log["gain"].numbers[2]) && std::isnan(log["seconds"].numbers[2]));
}

TEST_F(Reader, NamesWhatItCannotRead) {
    const auto error_of = [](const char *name, agp_status expected, double tolerance = 0) {
        agp_log *log;
        EXPECT_EQ(agp_log_read(name, tolerance, &log), expected);
        EXPECT_EQ(log, nullptr);
        return std::string(agp_last_error());
    };
    EXPECT_EQ(error_of(nullptr, AGP_ERROR_ARGUMENT), "path is NULL");
    EXPECT_NE(error_of(path.c_str(), AGP_ERROR_IO).find(path), std::string::npos);
    EXPECT_NE(error_of(folder.c_str(), AGP_ERROR_IO).find("directory"), std::string::npos);
    write_file(path, replaced(read_file(FIXTURES "/version3.csv"), "[3:", "[4:"));
    EXPECT_NE(error_of(path.c_str(), AGP_ERROR_LOG).find("line 4:"), std::string::npos);
    EXPECT_NE(error_of(path.c_str(), AGP_ERROR_ARGUMENT, NAN).find("equality_tolerance"), std::string::npos);
}

}  // namespace
