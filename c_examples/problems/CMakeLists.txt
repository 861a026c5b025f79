# The test functions shared by the examples, tests and benchmarks. Not installed.
add_library(agp_problems STATIC hansen.c)
target_include_directories(agp_problems PUBLIC ..)
target_link_libraries(agp_problems PUBLIC m)
agp_strict(agp_problems)
