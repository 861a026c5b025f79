# Defines the target agp_peers, for NLopt and dlib, where both are found.
# Only NLopt's C++ build has AGS. Debian ships it as a second library.
find_library(AGP_NLOPT_LIBRARY NAMES nlopt_cxx nlopt)
find_path(AGP_NLOPT_INCLUDE_DIR nlopt.h)
find_package(dlib QUIET)
if(AGP_NLOPT_LIBRARY AND AGP_NLOPT_INCLUDE_DIR AND dlib_FOUND)
    add_library(agp_peers INTERFACE IMPORTED)
    target_include_directories(agp_peers INTERFACE ${AGP_NLOPT_INCLUDE_DIR})
    target_link_libraries(agp_peers INTERFACE ${AGP_NLOPT_LIBRARY} dlib::dlib)
endif()
