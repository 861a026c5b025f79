cmake_minimum_required(VERSION 3.20)
project(consumer LANGUAGES Fortran)

set(CMAKE_Fortran_FLAGS "-std=f2008 -Wall -Wextra -Werror -fcheck=all -ffpe-trap=invalid,zero,overflow")
find_package(agp REQUIRED COMPONENTS fortran)
# A second search, as from another folder of a project, must do no harm.
find_package(agp REQUIRED)

add_library(problems STATIC problems.f90)
target_link_libraries(problems PUBLIC agp::fortran)
install(TARGETS problems EXPORT problems INCLUDES DESTINATION include)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/problems.mod" TYPE INCLUDE)
install(EXPORT problems DESTINATION lib)

file(GLOB samples fortran_*.f90)
foreach(source threads.f90 ${samples})
    get_filename_component(name "${source}" NAME_WE)
    add_executable(${name} "${source}")
    target_link_libraries(${name} PRIVATE problems)
endforeach()

if(TARGET agp::mpi)
    foreach(module mpi mpi_f08)
        add_executable(ranks_${module} ranks.F90)
        target_compile_definitions(ranks_${module} PRIVATE USE_${module})
        target_link_libraries(ranks_${module} PRIVATE problems agp::mpi)
    endforeach()
endif()
