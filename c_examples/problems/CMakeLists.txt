# The test functions shared by the examples, tests and benchmarks. Not installed.
# They are optimised in every build type: searches call them millions of times.
add_library(agp_problems STATIC hansen.c problem.cpp locate.cpp classes.cpp gkls.cpp standard.cpp)
target_include_directories(agp_problems PUBLIC ..)
target_compile_features(agp_problems PUBLIC cxx_std_17)
target_compile_options(agp_problems PRIVATE -O2)
target_link_libraries(agp_problems PUBLIC m)
agp_strict(agp_problems)

find_package(Eigen3 QUIET NO_MODULE)
if(TARGET Eigen3::Eigen)
    add_library(agp_control_problems STATIC control.cpp)
    target_compile_options(agp_control_problems PRIVATE -O2 -g0)
    target_compile_definitions(agp_control_problems PRIVATE EIGEN_NO_DEBUG)
    target_link_libraries(agp_control_problems PUBLIC agp_problems PRIVATE Eigen3::Eigen)
    agp_strict(agp_control_problems)
endif()
