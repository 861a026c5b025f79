agp_add_folders(classes)

find_package(Eigen3 QUIET NO_MODULE)
if(Eigen3_FOUND)
    agp_add_folders(control)
else()
    agp_skip("the optimal-control examples" Eigen)
endif()
