# Finds the MPI that the C compiler wrapper `wrapper` belongs to, or any MPI if that is empty.
# FindMPI looks for each language's wrapper and for the launcher separately, so on a machine with two MPIs
# it would otherwise mix them.
function(agp_find_mpi wrapper language)
    if(wrapper MATCHES "(^|/)mpicc([^/]*)$" AND NOT DEFINED MPI_EXECUTABLE_SUFFIX)
        set(MPI_EXECUTABLE_SUFFIX "${CMAKE_MATCH_2}")
    endif()
    if(wrapper MATCHES "^(.+)/bin/[^/]+$" AND NOT DEFINED MPI_HOME)
        set(MPI_HOME "${CMAKE_MATCH_1}")
    endif()
    find_package(MPI QUIET COMPONENTS ${language})
    foreach(result FOUND INCLUDE_DIRS LIBRARIES HAVE_F90_MODULE)
        set(MPI_${language}_${result} "${MPI_${language}_${result}}" PARENT_SCOPE)
    endforeach()
endfunction()
