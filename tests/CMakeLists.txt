# Tests take longer to compile than to run, and their assertions hold in every build type.
add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:-O1;-UNDEBUG>")

agp_add_folders(abi docs install)

find_package(GTest QUIET)
if(NOT GTest_FOUND)
    agp_skip("most tests" GoogleTest)
    return()
endif()
agp_add_folders(api auto compat cpp guest log problems)
if(AGP_WITH_MPI)
    agp_add_folders(mpi)
endif()
