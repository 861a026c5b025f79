# Time and memory per trial, and what parallel workers gain.
include(../Peers.cmake)
if(NOT TARGET agp_peers)
    agp_skip("the speed benchmark" "NLopt or dlib")
    return()
endif()

add_executable(agp_bench_speed main.cpp per_trial.cpp peers.cpp rescanning.cpp threads.cpp)
target_link_libraries(agp_bench_speed PRIVATE agp::agp agp_problems agp_peers)
agp_strict(agp_bench_speed)

if(AGP_WITH_MPI)
    add_executable(agp_bench_speed_mpi ranks.cpp)
    target_link_libraries(agp_bench_speed_mpi PRIVATE agp::mpi)
    agp_strict(agp_bench_speed_mpi)
    add_dependencies(agp_bench_speed agp_bench_speed_mpi)
endif()
