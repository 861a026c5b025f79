# What each release did, and every later one must do. A release's folder has its headers, its trials, logs that it
# wrote, and programs written for it. None of that ever changes. scripts/test.sh runs those that need the wheel.
set(releases 1.0 1.1)

# add_release_target(executable|library <name> <source> <headers> <library>); the headers are a release's or today's.
function(add_release_target kind name source headers library)
    if(kind STREQUAL "library")
        add_library(agp_release_${name} OBJECT ${source})
    else()
        add_executable(agp_release_${name} ${source})
    endif()
    if(NOT headers STREQUAL "today")
        target_include_directories(agp_release_${name} BEFORE PRIVATE ${headers}/include)
    endif()
    target_link_libraries(agp_release_${name} PRIVATE ${library} ${AGP_LIBM})
    agp_gnu_options(agp_release_${name} -O0)
    agp_strict(agp_release_${name})
endfunction()

add_release_target(executable trials trials.cpp today agp::agp)
add_release_target(executable logs logs.cpp today agp::agp)
foreach(release IN LISTS releases)
    add_test(NAME release_${release}_trials COMMAND "${CMAKE_COMMAND}" -DRELEASE=${release}
        "-DPROGRAM=${emulator};$<TARGET_FILE:agp_release_trials>" -P "${CMAKE_CURRENT_SOURCE_DIR}/compare.cmake")
    add_test(NAME release_${release}_logs
        COMMAND agp_release_logs ${release} "${CMAKE_CURRENT_SOURCE_DIR}/${release}/logs")
endforeach()

if(NOT on_this_linux)
    agp_leave_out("release 1.0 was only for Linux, and the others were tested there" release_programs)
    return()
endif()

function(add_program name source headers)
    add_release_target(executable ${name} "${source}" ${headers} agp::compat_threads)
    target_compile_definitions(agp_release_${name} PRIVATE ${ARGN})
    add_test(NAME release_${name} COMMAND "${AGP_IN_TEMP}" $<TARGET_FILE:agp_release_${name}> ${PROJECT_VERSION})
endfunction()

# Each program runs as it was compiled then, and as it compiles now.
foreach(headers 1.0 today)
    add_program(1.0_c_with_${headers} 1.0/program.c ${headers})
    add_program(1.0_cpp_with_${headers} 1.0/program.cpp ${headers})
endforeach()
foreach(headers 1.1 today)
    add_program(1.1_cpp_with_${headers} 1.1/program.cpp ${headers})
endforeach()
add_program(1.1_declared_ahead 1.1/declared_ahead.cpp today AGP_NO_INLINE_NAMESPACE)
add_program(1.0_aggregates 1.0/aggregates.cpp today AGP_SOURCE_1_0)
set_target_properties(agp_release_1.0_aggregates PROPERTIES CXX_STANDARD 20)

if(TARGET agp::fortran)
    add_executable(agp_release_1.1_fortran 1.1/program.f90)
    target_link_libraries(agp_release_1.1_fortran PRIVATE agp::fortran)
    add_test(NAME release_1.1_fortran COMMAND "${AGP_IN_TEMP}" $<TARGET_FILE:agp_release_1.1_fortran>)
endif()

# The linker keeps the first copy of an inline symbol, so each pair is linked in both orders.
add_release_target(library part_today mixed/part.cpp today agp::compat_threads)
target_compile_definitions(agp_release_part_today PRIVATE PART=today MINOR=${PROJECT_VERSION_MINOR})
foreach(release IN LISTS releases)
    string(REPLACE "1." "" minor ${release})
    add_release_target(library part_${release} mixed/part.cpp ${release} agp::compat_threads)
    target_compile_definitions(agp_release_part_${release} PRIVATE PART=earlier MINOR=${minor})
    foreach(order "${release};today" "today;${release}")
        string(JOIN _before_ name ${order})
        list(TRANSFORM order REPLACE ".+" "$<TARGET_OBJECTS:agp_release_part_\\0>")
        add_program(${name} "mixed/main.cpp;${order}" today)
    endforeach()
endforeach()

if(Python3_FOUND)
    add_test(NAME release_abi COMMAND "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/pinned_abi.py" ${releases})
    set_tests_properties(release_abi PROPERTIES
        ENVIRONMENT "CC=${CMAKE_C_COMPILER};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/abi")
endif()
