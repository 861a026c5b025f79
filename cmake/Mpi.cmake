# Decides AGP_WITH_MPI. Unset, it is on where MPI can be built; set to ON, what is missing is an error.

include("${CMAKE_CURRENT_LIST_DIR}/agp-find-mpi.cmake")

# The mpi crate reads mpi.h with libclang. These are the places where its clang-sys crate looks.
function(agp_find_libclang result)
    set(folders "$ENV{LIBCLANG_PATH}")
    if(NOT folders)
        execute_process(COMMAND llvm-config --libdir
            OUTPUT_VARIABLE llvm OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
        string(REPLACE ":" ";" folders "${llvm}:$ENV{LD_LIBRARY_PATH}:$ENV{LIBRARY_PATH}")
        list(APPEND folders /usr/lib* /usr/lib*/* /usr/lib*/*/lib /usr/local/lib* /usr/local/llvm*/lib)
        if(APPLE)
            execute_process(COMMAND xcode-select --print-path
                OUTPUT_VARIABLE xcode OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
            list(APPEND folders "${xcode}/usr/lib" "${xcode}/Toolchains/XcodeDefault.xctoolchain/usr/lib")
        endif()
    endif()
    foreach(folder IN LISTS folders)
        file(GLOB found "${folder}/libclang.so*" "${folder}/libclang-[0-9]*.so*" "${folder}/libclang.dylib")
        if(found OR (folder MATCHES "libclang[^/]*\\.(so|dylib)[^/]*$" AND EXISTS "${folder}"))
            set(${result} TRUE PARENT_SCOPE)
            return()
        endif()
    endforeach()
    set(${result} FALSE PARENT_SCOPE)
endfunction()

if(DEFINED AGP_WITH_MPI AND NOT AGP_WITH_MPI)
    return()
endif()

if(WIN32 AND AGP_WITH_MPI)
    message(FATAL_ERROR "agp: AGP_WITH_MPI is on, but agp does not support MPI on Windows")
elseif(WIN32 OR (foreign AND NOT AGP_WITH_MPI))
    # The MPI on the path would be this machine's.
    message(STATUS "agp: building without MPI for ${rust_target}")
    set(AGP_WITH_MPI OFF)
    return()
endif()

agp_find_mpi("${MPI_C_COMPILER}" C)
agp_find_libclang(have_libclang)
set(missing "")
if(NOT MPI_C_FOUND)
    set(missing "MPI (Debian: libopenmpi-dev or libmpich-dev; or set MPI_C_COMPILER)")
elseif(MPI_C_LIBRARIES MATCHES "libmpi_abi\\.")
    set(missing "an MPI with an ABI of its own (the bindings cannot use MPI 5's standard ABI; set MPI_C_COMPILER)")
elseif(NOT have_libclang)
    set(missing "libclang, which the MPI bindings need (Debian: libclang-dev; or set LIBCLANG_PATH),")
endif()

if(missing)
    if(AGP_WITH_MPI)
        message(FATAL_ERROR "agp: AGP_WITH_MPI is on, but ${missing} was not found")
    elseif(MPI_C_FOUND)
        message(WARNING "agp: building without MPI, because ${missing} was not found")
    else()
        agp_skip("MPI support" "${missing}")
    endif()
    # Not cached, so that configuring again picks up what has been installed since.
    set(AGP_WITH_MPI OFF)
    return()
endif()

get_filename_component(MPI_C_COMPILER "${MPI_C_COMPILER}" PROGRAM)
# FindMPI would keep the headers, libraries and launcher that it has cached for the first one.
if(AGP_FIRST_MPI AND NOT AGP_FIRST_MPI STREQUAL MPI_C_COMPILER)
    message(FATAL_ERROR "agp: this build folder uses ${AGP_FIRST_MPI}; take a new one for ${MPI_C_COMPILER}")
endif()
set(AGP_FIRST_MPI "${MPI_C_COMPILER}" CACHE INTERNAL "")

option(AGP_WITH_MPI "Build with MPI" ON)
message(STATUS "agp: building with the MPI of ${MPI_C_COMPILER}")
# Where the C compiler is itself the wrapper, as on Cray systems, FindMPI names no folder.
find_file(mpi_header mpi.h
    PATHS ${MPI_C_INCLUDE_DIRS} ${CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES} NO_DEFAULT_PATH)
set(AGP_MPI_HEADER "${mpi_header}")
unset(mpi_header CACHE)
