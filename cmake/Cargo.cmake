# The rule that compiles the Rust crate into one object file, AGP_OBJECT, the system libraries that
# this needs, AGP_SYSTEM_LIBRARIES, and the licences of the crates in it, AGP_NOTICES.

find_program(AGP_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" PATHS "$ENV{HOME}/.cargo/bin")
if(NOT AGP_CARGO)
    message(FATAL_ERROR "agp: cargo was not found. Install Rust (https://rustup.rs), or set AGP_CARGO.")
endif()
get_filename_component(rust_bin "${AGP_CARGO}" DIRECTORY)
find_program(AGP_RUSTC rustc HINTS "${rust_bin}" REQUIRED)
mark_as_advanced(AGP_CARGO AGP_RUSTC)
if(NOT CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF" OR NOT CMAKE_OBJCOPY)
    message(FATAL_ERROR "agp: the CMake build needs an ELF system, such as Linux, with ld and objcopy")
endif()

function(agp_find_system_libraries result)
    set(probe "${PROJECT_BINARY_DIR}/CMakeFiles/libprobe.a")
    execute_process(COMMAND "${AGP_RUSTC}" --crate-type staticlib --print native-static-libs -o "${probe}" -
        INPUT_FILE /dev/null ERROR_VARIABLE notes)
    file(REMOVE "${probe}")
    if(NOT notes MATCHES "native-static-libs: ([^\n]*)")
        message(FATAL_ERROR "agp: ${AGP_RUSTC} does not work:\n${notes}")
    endif()
    string(REGEX MATCHALL "-l[^ ]+" libraries "${CMAKE_MATCH_1}")
    # The C compiler adds these two itself, in the form that suits the link.
    list(REMOVE_ITEM libraries -lc -lgcc_s)
    set(${result} ${libraries} PARENT_SCOPE)
endfunction()
agp_find_system_libraries(AGP_SYSTEM_LIBRARIES)

set(AGP_OBJECT "${PROJECT_BINARY_DIR}/agp.o")
set(AGP_NOTICES "${PROJECT_BINARY_DIR}/crate-licences.txt")
set(settings "${PROJECT_BINARY_DIR}/cargo-settings.cmake")
file(CONFIGURE OUTPUT "${settings}" @ONLY CONTENT [=[
set(cargo [[@AGP_CARGO@]])
set(target_dir [[@AGP_CARGO_TARGET_DIR@]])
set(linker [[@CMAKE_LINKER@]])
set(objcopy [[@CMAKE_OBJCOPY@]])
set(object [[@AGP_OBJECT@]])
set(notices [[@AGP_NOTICES@]])
set(with_mpi [[@AGP_WITH_MPI@]])
set(c_compiler [[@CMAKE_C_COMPILER@]])
set(c_includes [[@CMAKE_C_IMPLICIT_INCLUDE_DIRECTORIES@]])
set(mpicc [[@MPI_C_COMPILER@]])
set(mpi_header [[@AGP_MPI_HEADER@]])
]=])

file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS src/*.rs)
file(GLOB rust_inputs build.rs Cargo.toml Cargo.lock include/agp.h)
add_custom_command(OUTPUT "${AGP_OBJECT}" "${AGP_NOTICES}"
    COMMAND "${CMAKE_COMMAND}" "-DSETTINGS=${settings}" -P "${CMAKE_CURRENT_LIST_DIR}/BuildObject.cmake"
    DEPENDS ${rust_sources} ${rust_inputs} ${AGP_MPI_HEADER} "${settings}"
        "${CMAKE_CURRENT_LIST_DIR}/BuildObject.cmake"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    COMMENT "Building the Rust crate"
    USES_TERMINAL VERBATIM)
# Both libraries wait for this target, so that a parallel make runs the command once.
add_custom_target(agp_rust DEPENDS "${AGP_OBJECT}")
