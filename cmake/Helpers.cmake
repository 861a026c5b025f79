# What the folders of this project share.

# Warnings are errors only on request: a newer compiler's must not stop an installation.
function(agp_strict target)
    target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${AGP_STRICT}>:-Werror>)
endfunction()

function(agp_add_folders)
    foreach(folder IN LISTS ARGN)
        if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt")
            add_subdirectory(${folder})
        endif()
    endforeach()
endfunction()

# Reports that `what` is left out for want of `missing`.
function(agp_skip what missing)
    if(AGP_STRICT)
        message(SEND_ERROR "agp: ${missing} not found, and AGP_STRICT forbids skipping ${what}")
    else()
        message(STATUS "agp: ${missing} not found; skipping ${what}")
    endif()
endfunction()
