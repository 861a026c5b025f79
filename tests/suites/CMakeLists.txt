foreach(name bbob_floor discrete meter scoring)
    add_test(NAME suites_${name}
        COMMAND "${Python3_EXECUTABLE}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py" "${PROJECT_BINARY_DIR}")
    set_tests_properties(suites_${name} PROPERTIES ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/benches")
    if(NOT AGP_STRICT)
        set_tests_properties(suites_${name} PROPERTIES SKIP_REGULAR_EXPRESSION "No module named '(numpy|scipy|cocoex)'")
    endif()
endforeach()
