# Every C, C++, Rust and Python sample of the manual is a whole program that exits with 0.
# The test docs.mpi_2 is the second sample of docs/mpi.md. tests/python runs the shell samples that use `agp`.

add_test(NAME docs.links COMMAND "${Python3_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/links.py" "${PROJECT_SOURCE_DIR}")

file(GLOB pages CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/docs/*.md")
# These samples need the installed bindings: tests/python and tests/fortran run them.
list(FILTER pages EXCLUDE REGEX "/(python|fortran)\\.md$")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages} extract.py)
execute_process(
    COMMAND "${Python3_EXECUTABLE}" "${CMAKE_CURRENT_SOURCE_DIR}/extract.py"
        "${CMAKE_CURRENT_BINARY_DIR}" ${pages}
    OUTPUT_VARIABLE samples ERROR_VARIABLE complaint RESULT_VARIABLE failed)
if(failed)
    # A slip in the manual fails the tests, not the build.
    add_test(NAME docs.extract COMMAND sh -c "echo \"$0\" && false" "${complaint}")
endif()

# For the same reason, and to keep the build short, a test compiles the samples.
foreach(group serial mpi)
    add_custom_target(agp_samples_${group})
    add_test(NAME docs.compile_${group} COMMAND "${CMAKE_COMMAND}"
        --build "${PROJECT_BINARY_DIR}" --config $<CONFIG> --target agp_samples_${group})
    set_tests_properties(docs.compile_${group} PROPERTIES FIXTURES_SETUP samples_${group} RUN_SERIAL ON)
endforeach()

function(add_compiled_sample name sample group)
    add_executable(sample_${name} EXCLUDE_FROM_ALL "${sample}")
    agp_strict(sample_${name})
    # An objective is clearer without casts to void.
    target_compile_options(sample_${name} PRIVATE -O0 -Werror -Wno-unused-parameter)
    if(group STREQUAL mpi)
        target_link_libraries(sample_${name} PRIVATE agp::compat_mpi agp::mpi m)
        set(launch "${AGP_MPI_LAUNCH_SCRIPT}" 2)
    else()
        target_link_libraries(sample_${name} PRIVATE agp::compat_threads agp::agp m)
    endif()
    add_dependencies(agp_samples_${group} sample_${name})
    add_test(NAME docs.${name} COMMAND "${AGP_IN_TEMP}" ${launch} $<TARGET_FILE:sample_${name}>)
    set_tests_properties(docs.${name} PROPERTIES
        FIXTURES_REQUIRED samples_${group} LABELS ${group} TIMEOUT 120)
endfunction()

foreach(sample IN LISTS samples)
    get_filename_component(name "${sample}" NAME_WE)
    file(STRINGS "${sample}" uses_mpi REGEX "^#include .*mpi\\.h" LIMIT_COUNT 1)
    if(sample MATCHES "\\.py$")
        add_test(NAME docs.${name} COMMAND "${AGP_IN_TEMP}"
            env "LD_LIBRARY_PATH=$<TARGET_FILE_DIR:agp>" "${Python3_EXECUTABLE}" "${sample}")
    elseif(sample MATCHES "\\.rs$")
        add_test(NAME docs.${name} COMMAND "${AGP_IN_TEMP}"
            "${CMAKE_CURRENT_SOURCE_DIR}/run-rust.sh" "${PROJECT_SOURCE_DIR}" "${sample}")
        agp_test_uses_cargo(docs.${name})
    elseif(NOT uses_mpi)
        add_compiled_sample(${name} "${sample}" serial)
    elseif(AGP_WITH_MPI)
        add_compiled_sample(${name} "${sample}" mpi)
    endif()
endforeach()
