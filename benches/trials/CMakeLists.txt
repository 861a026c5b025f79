# The programs behind trials.py, which counts the evaluations that agp and its peers need.
if(NOT TARGET agp_control_problems)
    agp_skip("the trials benchmark" Eigen)
    return()
endif()

add_library(agp_bench_measure OBJECT measure.cpp)
target_link_libraries(agp_bench_measure PUBLIC agp_control_problems)
agp_strict(agp_bench_measure)

add_executable(agp_bench_trials agp.cpp)
target_link_libraries(agp_bench_trials PRIVATE agp_bench_measure agp::agp)
agp_strict(agp_bench_trials)

add_executable(agp_bench_front front.cpp)
target_link_libraries(agp_bench_front PRIVATE agp_control_problems agp::agp)
agp_strict(agp_bench_front)
add_dependencies(agp_bench_trials agp_bench_front)

include(Peers.cmake)
if(NOT TARGET agp_peers)
    agp_skip("the peers in the trials benchmark" "NLopt or dlib")
    return()
endif()
add_executable(agp_bench_peers peers.cpp)
target_compile_options(agp_bench_peers PRIVATE -O1)
target_link_libraries(agp_bench_peers PRIVATE agp_bench_measure agp_peers)
agp_strict(agp_bench_peers)
add_dependencies(agp_bench_trials agp_bench_peers)

if(AGP_BUILD_TESTS)
    set(script "${PROJECT_SOURCE_DIR}/tests/problems/test_trials_benchmark.py")
    add_test(NAME trials_benchmark COMMAND python3 -B "${script}" "${PROJECT_BINARY_DIR}")
endif()
