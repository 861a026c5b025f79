# How tests start MPI programs: on this machine alone, over shared memory and loopback, with more ranks
# than cores. AGP_MPI_LAUNCH is the command, to be followed by the number of ranks; it runs with the
# NAME=value settings of AGP_MPI_ENVIRONMENT.

if(AGP_WITH_MPI)
    set(AGP_MPI_LAUNCH "${MPIEXEC_EXECUTABLE}")
    set(AGP_MPI_ENVIRONMENT UCX_TLS=self,sm)
    execute_process(COMMAND "${MPIEXEC_EXECUTABLE}" --version OUTPUT_VARIABLE launcher ERROR_QUIET TIMEOUT 60)
    if(launcher MATCHES "Open MPI|OpenRTE")
        list(APPEND AGP_MPI_LAUNCH --host localhost --oversubscribe --bind-to none)
        list(APPEND AGP_MPI_ENVIRONMENT OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
            OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_btl_vader_single_copy_mechanism=none
            OMPI_MCA_mpi_yield_when_idle=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
    elseif(launcher MATCHES "HYDRA")
        list(APPEND AGP_MPI_LAUNCH -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1)
    endif()
    list(APPEND AGP_MPI_LAUNCH ${MPIEXEC_PREFLAGS} ${MPIEXEC_NUMPROC_FLAG})

    # The same for scripts: mpi-launch <ranks> <program> <argument>...
    set(AGP_MPI_LAUNCH_SCRIPT "${PROJECT_BINARY_DIR}/mpi-launch")
    string(JOIN "' '" command ${AGP_MPI_ENVIRONMENT} ${AGP_MPI_LAUNCH})
    file(GENERATE OUTPUT "${AGP_MPI_LAUNCH_SCRIPT}" CONTENT "#!/bin/sh\nexec env '${command}' \"$@\"\n"
        FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE)
endif()

# What the tests labelled mpi run. A check of a second MPI builds this target alone.
add_custom_target(agp_mpi_tests)
function(agp_mpi_test_needs)
    add_dependencies(agp_mpi_tests ${ARGN})
endfunction()

# agp_add_mpi_test(<name> RANKS <n> COMMAND <target or program> <argument>...)
function(agp_add_mpi_test name)
    cmake_parse_arguments(PARSE_ARGV 1 test "" RANKS COMMAND)
    if(NOT AGP_WITH_MPI OR NOT AGP_BUILD_TESTS)
        return()
    endif()
    list(POP_FRONT test_COMMAND program)
    if(TARGET "${program}")
        agp_mpi_test_needs(${program})
        set(program "$<TARGET_FILE:${program}>")
    endif()
    add_test(NAME ${name} COMMAND ${AGP_MPI_LAUNCH} ${test_RANKS} "${program}" ${test_COMMAND})
    set_tests_properties(${name} PROPERTIES
        ENVIRONMENT "${AGP_MPI_ENVIRONMENT}" LABELS mpi PROCESSORS ${test_RANKS} TIMEOUT 180)
endfunction()
