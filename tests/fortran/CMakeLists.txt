add_test(NAME fortran.header COMMAND "${AGP_IN_TEMP}" "${Python3_EXECUTABLE}" -B
    "${CMAKE_CURRENT_SOURCE_DIR}/compare_header.py" "${CMAKE_Fortran_COMPILER}" "${CMAKE_CXX_COMPILER}")
add_test(NAME fortran.flags COMMAND "${AGP_IN_TEMP}" "${CMAKE_CURRENT_SOURCE_DIR}/flags.sh"
    "${CMAKE_Fortran_COMPILER}" $<TARGET_FILE:agp>)

if(AGP_INSTALL AND top_level)
    add_test(NAME fortran.installed COMMAND "${AGP_IN_TEMP}" "${CMAKE_CURRENT_SOURCE_DIR}/installed.sh"
        "${PROJECT_BINARY_DIR}" "${Python3_EXECUTABLE}" "${CMAKE_Fortran_COMPILER}" ${AGP_MPI_LAUNCH_SCRIPT})
    set_tests_properties(fortran.installed PROPERTIES TIMEOUT 300)
    if(AGP_WITH_MPI)
        set_tests_properties(fortran.installed PROPERTIES LABELS mpi)
        agp_mpi_test_needs(agp agp_static agp_compat_threads agp_compat_mpi)
    endif()
endif()
