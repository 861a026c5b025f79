# agp::agp, agp::static and agp::mpi.

add_library(agp SHARED "${AGP_OBJECT}")
set_target_properties(agp PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH_USE_LINK_PATH ON)
target_link_options(agp PRIVATE LINKER:--gc-sections,--as-needed,-z,defs,-z,relro,-z,now,-z,noexecstack)
add_library(agp::agp ALIAS agp)

add_library(agp_static STATIC "${AGP_OBJECT}")
set_target_properties(agp_static PROPERTIES OUTPUT_NAME agp)
add_library(agp::static ALIAS agp_static)

foreach(library agp agp_static)
    add_dependencies(${library} agp_rust)
    set_target_properties(${library} PROPERTIES LINKER_LANGUAGE C)
    target_include_directories(${library} INTERFACE
        "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
    target_link_libraries(${library} PRIVATE ${AGP_SYSTEM_LIBRARIES})
    if(AGP_WITH_MPI)
        # Here and below, the installed package finds MPI for itself: see agp-config.cmake.in.
        target_link_libraries(${library} PRIVATE $<BUILD_INTERFACE:MPI::MPI_C>)
    endif()
endforeach()

if(AGP_WITH_MPI)
    add_library(agp_mpi INTERFACE)
    target_link_libraries(agp_mpi INTERFACE agp $<BUILD_INTERFACE:MPI::MPI_C>)
    # In C++, mpi.h would bring in the bindings that MPI 3 removed, and they need a further library.
    target_compile_definitions(agp_mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
    add_library(agp::mpi ALIAS agp_mpi)
endif()
