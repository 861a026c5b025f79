// The harness of global_search.h: a table of the x found and one of seconds. The MPI build has the MPI
// columns and the TBB build the thread columns. It includes no header of agp.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <vector>

#include "problems/hansen.h"

using Search = void(double (*f)(double), double a, double b, int kmax, double precision, double &xmin,
                    double &ymin);
Search sequential_global_search, segment_split, parallel_operations, parallel_global_search;

struct Column {
    const char *title;
    Search *search;
};

#ifdef WITH_MPI
#include <mpi.h>

const std::vector<Column> columns{{"sequential", sequential_global_search},
                                  {"MPI segments", segment_split},
                                  {"MPI characteristics", parallel_operations},
                                  {"MPI batch", parallel_global_search}};
#else
#include <tbb/task_arena.h>

#include "own_segment_split.h"

static void reduce(double (*f)(double), double a, double b, int kmax, double eps, double &x, double &y) {
    Segment_split body(f, kmax, eps);
    tbb::task_arena(4).execute([&] { tbb::parallel_reduce(tbb::blocked_range<double>(a, b), body); });
    body.result(x, y);
}

const std::vector<Column> columns{{"sequential", sequential_global_search},
                                  {"threads segments", reduce},
                                  {"threads batch", parallel_global_search}};
#endif

static void print(const char *title, const std::vector<double> &cells) {
    std::printf("\n%-8s", title);
    for (const Column &column : columns) std::printf("%21s", column.title);
    for (std::size_t i = 0; i < cells.size(); ++i) {
        if (i % columns.size() == 0) std::printf("\n%-8zu", i / columns.size() + 1);
        std::printf("%21.6f", cells[i]);
    }
    std::printf("\n");
}

int main() {
    int rank = 0, wrong = 0;
#ifdef WITH_MPI
    MPI_Init(nullptr, nullptr);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
#endif
    const double precision = 0.01;
    std::vector<double> found, seconds;
    for (const hansen_problem &problem : hansen_problems) {
        for (const Column &column : columns) {
            double x = NAN, y = NAN;
            const auto start = std::chrono::steady_clock::now();
            column.search(problem.f, problem.a, problem.b, 1000, precision, x, y);
            const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
            seconds.push_back(elapsed.count());
            found.push_back(x);
            if (hansen_error(&problem, x) <= precision && y == problem.f(x)) continue;
            std::fprintf(stderr, "rank %d, %s: wrong x %g\n", rank, column.title, x);
            ++wrong;
        }
    }
    if (rank == 0) {
        print("x", found);
        print("seconds", seconds);
    }
#ifdef WITH_MPI
    MPI_Finalize();
#endif
    return wrong != 0;
}
