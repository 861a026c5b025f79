# Run at build time, in the source folder, to have cargo make its static library.
#
# On an ELF system that becomes one object file in which only the functions of agp.h are global. So libagp.a,
# like libagp.so, keeps the Rust runtime to itself, and links beside another Rust library. The linkers of the
# other formats cannot all do that, so there the library is copied as it is.
cmake_minimum_required(VERSION 3.20)
include("${SETTINGS}")

function(run)
    execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
    set(output "${output}" PARENT_SCOPE)
endfunction()

# Makes the mpi-sys crate use the MPI that CMake found.
function(select_mpi)
    if(NOT mpicc)
        set(mpicc "${c_compiler}")
    endif()
    set(ENV{MPICC} "${mpicc}")
    # It would prefer these two to MPICC.
    unset(ENV{MPI_PKG_CONFIG})
    unset(ENV{CRAY_MPICH_DIR})
    # It learns the folder from `mpicc -show`, which not every wrapper answers.
    get_filename_component(folder "${mpi_header}" DIRECTORY)
    string(JOIN : path "${folder}" $ENV{CPATH})
    set(ENV{CPATH} "${path}")
    # libclang can be installed without its own stddef.h; the C compiler's will do.
    foreach(folder IN LISTS c_includes)
        set(ENV{BINDGEN_EXTRA_CLANG_ARGS} "$ENV{BINDGEN_EXTRA_CLANG_ARGS} -idirafter '${folder}'")
    endforeach()

    # It does not notice a change of MPI, and would keep the bindings of the last one.
    file(SHA256 "${mpi_header}" wanted)
    set(stamp "${target_dir}/${rust_target}/agp-mpi.stamp")
    set(built "")
    if(EXISTS "${stamp}")
        file(READ "${stamp}" built)
    endif()
    if(NOT built STREQUAL wanted)
        run("${cargo}" clean --quiet --locked --release ${selection} --package mpi-sys --target-dir "${target_dir}")
        file(WRITE "${stamp}" "${wanted}")
    endif()
endfunction()

# Another build tree that shares the folder must not replace the archive before it has been read.
file(LOCK "${target_dir}.lock")
set(selection "")
if(rust_target)
    set(selection --target ${rust_target})
endif()
if(with_mpi)
    select_mpi()
    list(APPEND selection --features mpi)
endif()
if(oldest_macos)
    set(ENV{MACOSX_DEPLOYMENT_TARGET} "${oldest_macos}")
endif()
# Asking for the static library alone is what lets rustc optimise across crates.
run("${cargo}" rustc --locked --release --lib --crate-type staticlib ${selection} --target-dir "${target_dir}"
    --message-format json-render-diagnostics)
# The messages are JSON, which doubles the backslashes of a Windows path.
string(REPLACE [[\\]] / output "${output}")
string(REGEX MATCH "[^\"]*/(libagp\\.a|agp\\.lib)" archive "${output}")

if(archive_copy)
    run("${CMAKE_COMMAND}" -E copy "${archive}" "${archive_copy}")
    file(WRITE "${object}" "/* A CMake library needs a source. The code is in cargo's archive. */\n"
        "const char agp_placeholder = 0;\n")
    return()
endif()

list(TRANSFORM exports PREPEND --undefined= OUTPUT_VARIABLE roots)
list(TRANSFORM exports PREPEND --keep-global-symbol= OUTPUT_VARIABLE globals)
run("${linker}" -r --gc-sections ${roots} "${archive}" -o "${object}.whole")
# Section groups would be merged with another Rust library's; the bitcode is of no use to a C linker.
run("${objcopy}" ${globals} -R .group -R .llvmbc -R .llvmcmd --strip-debug "${object}.whole" "${object}")
file(REMOVE "${object}.whole")
