# Defines agp::fortran from the sources in `folder`, if the project has enabled Fortran. A compiled module serves
# only the compiler that made it, so each project compiles its own.
function(agp_add_fortran folder)
    if(TARGET agp::fortran OR NOT CMAKE_Fortran_COMPILER_LOADED)
        return()
    endif()
    set(modules "${CMAKE_CURRENT_BINARY_DIR}/agp_fortran_modules")
    file(MAKE_DIRECTORY "${modules}")
    add_library(agp_fortran STATIC EXCLUDE_FROM_ALL "${folder}/agp_c.f90" "${folder}/agp.f90")
    set_target_properties(agp_fortran PROPERTIES Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
    target_include_directories(agp_fortran INTERFACE "${modules}")
    target_link_libraries(agp_fortran PUBLIC agp::agp)
    # It is imported, and no alias, so that install(EXPORT) records this name and does not ask for agp_fortran.
    add_library(agp::fortran INTERFACE IMPORTED GLOBAL)
    target_link_libraries(agp::fortran INTERFACE agp_fortran)
endfunction()
