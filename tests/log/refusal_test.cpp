// Files and paths that are refused: before any trial, with the cause, and without a change to them.
#ifndef _WIN32
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <csignal>
#include <filesystem>
#include <thread>

#include "support.hpp"

namespace {

class Refusal : public LogTest {
protected:
    void expect_refused(const std::string &text, const agp_options &options, const std::string &words) {
        write_file(path, text);
        const Outcome outcome = solve(options);
        expect_error(outcome, AGP_ERROR_LOG, words);
        expect_error(outcome, AGP_ERROR_LOG, path);
        EXPECT_EQ(outcome.evaluated, Points());
        EXPECT_EQ(read_file(path), text);
    }

    const std::string log = read_file(FIXTURES "/version1.csv");
};

TEST_F(Refusal, AnExistingFileWithoutResume) {
    agp_options options = classic(10);
    options.resume = false;
    expect_refused(log, options, "set resume");
    expect_refused("x", options, "set resume");
    write_file(path, "");
    EXPECT_EQ(solve(options).status, AGP_OK) << "an empty file has nothing to lose";
}

TEST_F(Refusal, AnotherFileVersionOrProblem) {
    expect_refused("my notes", classic(10), "not an agp log");
    expect_refused("x,y\n1,2\n", classic(10), "not an agp log");
    expect_refused(replaced(log, "v1", "v4"), classic(10), "version \"4\"");
    expect_refused(replaced(log, "constraints=1", "constraints=0"), classic(10), "number of constraints");
    expect_refused(replaced(log, " x2=[0.1:3.0]", ""), classic(10), "number of variables");
    expect_refused(replaced(log, ":2.7]", ":2.8]"), classic(10), "bounds of x1");
}

TEST_F(Refusal, DamageNamesItsLineAndSparesATornLastOne) {
    const size_t third = log.find('\n', log.find('\n') + 1) + 1;
    for (const std::string &damage : {std::string("9"), std::string("oops\n"), std::string(9, '\0')}) {
        expect_refused(std::string(log).insert(third, damage) + "0.5,1.", classic(10), "line 3:");
    }
}

TEST_F(Refusal, ALineTypedWithoutAnEnding) {
    expect_refused(log + "measured by hand: 0.25 gives 0.0625", classic(10), "line 42:");
    expect_refused(log + "1,2,-1.5,0.0625", classic(10), "line 42:");
}

TEST_F(Refusal, NotForAHostThatChangesItsDirectory) {
    const auto before = std::filesystem::current_path();
    std::filesystem::current_path(folder);
    path = "relative.csv";
    EXPECT_EQ(solve(classic(20), AGP_SCHEME_BATCH, 1, [&](size_t) { std::filesystem::current_path(before); }).error, "");
}

TEST_F(Refusal, LinesAndFilesBeyondTheLimits) {
    expect_refused(log + std::string(65537, '1'), classic(10), "line 42: too long");
    const uintmax_t size = (uintmax_t{16} << 30) + 1;
    std::filesystem::resize_file(path, size);  // Sparse, so it takes no room.
    expect_error(solve(classic(10)), AGP_ERROR_LOG, "16 GiB");
    EXPECT_EQ(std::filesystem::file_size(path), size);
}

// windows_test.cpp has the counterparts of these.
#ifndef _WIN32
TEST_F(Refusal, ALogThatAnEditorSavesDuringTheRun) {
    const Outcome outcome = solve(classic(20), AGP_SCHEME_BATCH, 1, [&](size_t trial) {
        if (trial == 10) {
            std::filesystem::rename(path, path + "~");
            std::filesystem::copy(path + "~", path);
        }
    });
    expect_error(outcome, AGP_ERROR_LOG, "renamed or replaced");
}

TEST_F(Refusal, PathsThatAreNoFiles) {
    ASSERT_EQ(mkfifo(path.c_str(), 0600), 0);
    const std::pair<std::string, const char *> cases[] = {
        {path, "pipe"}, {folder, "directory"}, {folder + "/missing/log.csv", "No such file"}};
    for (const auto &[name, words] : cases) {
        for (const bool resume : {false, true}) {
            agp_options options = logged_options(name, AGP_METHOD_CLASSIC, 10);
            options.resume = resume;
            const Outcome outcome = solve(options);
            expect_error(outcome, AGP_ERROR_IO, words);
            EXPECT_EQ(outcome.evaluated, Points());
        }
    }
}

TEST_F(Refusal, NotADeviceWhichIsOnlyWrittenTo) {
    path = "/dev/zero";
    EXPECT_EQ(solve(classic(10)).evaluated.size(), 10u);
}

// Runs `work` in a forked child, which ends with the code that it returns.
pid_t fork_to(const std::function<int()> &work) {
    const pid_t child = fork();
    if (child == 0) {
        _exit(work());
    }
    return child;
}

int exit_code(pid_t child) {
    int status = 0;
    waitpid(child, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

TEST_F(Refusal, ALogThatAnotherThreadOrProcessIsWriting) {
    const auto refused = [&] { return solve(classic(10)).error.find("in use") != std::string::npos; };
    agp_search *search;
    const agp_options options = classic(10);
    ASSERT_EQ(agp_search_new(2, lower.data(), upper.data(), 1, &options, &search), AGP_OK);
    // Neither reading the file nor a child's freeing its copy of the search may release the lock.
    const std::string header = read_file(path);
    const pid_t child = fork_to([&] {
        agp_search_free(search);
        return refused() ? 0 : 1;
    });
    std::thread([&] { expect_error(solve(options), AGP_ERROR_LOG, "in use"); }).join();
    EXPECT_EQ(exit_code(child), 0);
    EXPECT_EQ(read_file(path), header);
    agp_search_free(search);
    EXPECT_FALSE(refused());
}

TEST_F(Refusal, NotForAChildThatOutlivesTheSearch) {
    pid_t child = 0;
    solve(classic(10), AGP_SCHEME_BATCH, 1, [&](size_t trial) {
        if (trial == 1) {
            child = fork_to([] { return static_cast<int>(sleep(60)); });
        }
    });
    ASSERT_GT(child, 0);
    EXPECT_EQ(solve(classic(20)).evaluated.size(), 10u);
    kill(child, SIGKILL);
    exit_code(child);
}
#endif

}  // namespace
