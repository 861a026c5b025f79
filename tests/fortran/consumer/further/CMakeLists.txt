cmake_minimum_required(VERSION 3.20)
project(further LANGUAGES Fortran)

find_package(agp REQUIRED COMPONENTS fortran)
include("${CMAKE_PREFIX_PATH}/lib/problems.cmake")
add_executable(threads ../threads.f90)
target_link_libraries(threads PRIVATE problems)
