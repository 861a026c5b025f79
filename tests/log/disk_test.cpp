// Full disks, size limits and file systems that lack something.
//
// This program defines write, fdatasync and flock, so the library's calls come here first.
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>

#include "support.hpp"

namespace {

struct {
    std::atomic<off_t> capacity{0};  // 0: no limit
    std::atomic<int> sync_error{0}, lock_error{0}, syncs{0};
    std::atomic<off_t> synced{0};
} disk;

off_t size_of(int descriptor) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

int fail_with(int error) {
    errno = error;
    return -1;
}

}  // namespace

extern "C" ssize_t write(int descriptor, const void *bytes, size_t count) {
    if (disk.capacity > 0 && descriptor > STDERR_FILENO) {
        const off_t room = disk.capacity - size_of(descriptor);
        if (room <= 0) {
            return fail_with(ENOSPC);
        }
        count = std::min<size_t>(count, room);
    }
    return syscall(SYS_write, descriptor, bytes, count);
}

extern "C" int fdatasync(int descriptor) {
    ++disk.syncs;
    disk.synced = size_of(descriptor);
    return disk.sync_error ? fail_with(disk.sync_error) : syscall(SYS_fdatasync, descriptor);
}

extern "C" int flock(int descriptor, int operation) noexcept {
    return disk.lock_error ? fail_with(disk.lock_error) : syscall(SYS_flock, descriptor, operation);
}

namespace {

class Disk : public LogTest {
protected:
    ~Disk() override { disk.capacity = disk.sync_error = disk.lock_error = 0; }

    // Checks every method and scheme on a disk that `limit` fills up, or with 0 empties, during the run.
    void check_running_out(const std::function<void(off_t)> &limit, const std::string &words) {
        for (const agp_method method : methods) {
            for (const agp_scheme scheme : schemes) {
                SCOPED_TRACE(testing::Message() << "method " << method << ", scheme " << scheme);
                write_file(path, "");
                const agp_options options = logged_options(path, method, 90);
                const Outcome stopped = solve(options, scheme, 3, [&](size_t) { limit(4000); });
                limit(0);
                expect_error(stopped, AGP_ERROR_IO, words);
                const std::string log = read_file(path);
                const Points logged = logged_points(log);
                EXPECT_EQ(log.back(), '\n');
                EXPECT_LE(stopped.evaluated.size(), logged.size() + 3);
                EXPECT_TRUE(stopped.result.feasible);
                EXPECT_EQ(stopped.evaluated.count(stopped.x), 1u);
                EXPECT_LE(stopped.result.value, solve(logged_options(path, method, 1)).result.value);

                const Outcome resumed = solve(options, scheme, 3);
                EXPECT_EQ(resumed.status, AGP_OK) << resumed.error;
                EXPECT_EQ(common(logged, resumed.evaluated), Points());
            }
        }
    }
};

TEST_F(Disk, FullStopsWithTheBestPointAndWholeLines) {
    check_running_out([](off_t bytes) { disk.capacity = bytes; }, "No space left");
}

TEST_F(Disk, AFileSizeLimitRaisesNoSignal) {
    rlimit original;
    ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &original), 0);
    const auto limit = [&](off_t bytes) {
        const rlimit now{bytes > 0 ? static_cast<rlim_t>(bytes) : original.rlim_cur, original.rlim_max};
        setrlimit(RLIMIT_FSIZE, &now);
    };
    check_running_out(limit, "file size limit");
}

TEST_F(Disk, FullFromTheStartCostsNoTrial) {
    disk.capacity = 20;
    for (const std::string &name : {path, std::string("/dev/full")}) {
        const Outcome outcome = solve(logged_options(name, AGP_METHOD_CLASSIC, 10));
        expect_error(outcome, AGP_ERROR_IO, "No space left");
        EXPECT_EQ(outcome.evaluated, Points());
    }
    EXPECT_EQ(read_file(path), "");
}

TEST_F(Disk, AFailureThatOnlyTheLastSyncShowsIsReported) {
    const Outcome outcome = solve(classic(10), AGP_SCHEME_BATCH, 1, [](size_t) { disk.sync_error = EDQUOT; });
    expect_error(outcome, AGP_ERROR_IO, "quota");
    EXPECT_TRUE(outcome.result.feasible);
}

TEST_F(Disk, NeedsNeitherLocksNorSyncs) {
    disk.sync_error = EINVAL;
    for (const int error : {ENOLCK, ENOSYS, EOPNOTSUPP}) {
        disk.lock_error = error;
        EXPECT_EQ(solve(classic(10)).error, "");
    }
}

TEST_F(Disk, CheapTrialsShareASyncAndCostlyOnesDoNot) {
    const auto start = std::chrono::steady_clock::now();
    disk.syncs = 0;
    solve(classic(2000), AGP_SCHEME_BATCH, 1, [&](size_t trial) {
        if (trial == 100) {
            usleep(1'050'000);
        } else if (trial == 101) {
            EXPECT_EQ(disk.synced, read_file(path).size());
        }
    });
    EXPECT_EQ(disk.synced, read_file(path).size());
    EXPECT_LE(disk.syncs, 2 + (std::chrono::steady_clock::now() - start) / std::chrono::seconds(1));
}

}  // namespace
