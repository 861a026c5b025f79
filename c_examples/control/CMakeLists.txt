# Each example exits non-zero unless it comes close to the known answer.
foreach(example vibration_isolation oscillation_damping mass_chain)
    agp_add_example(${example} ${example}.cpp agp_control_problems agp::agp)
endforeach()

if(AGP_BUILD_TESTS)
    foreach(example vibration_isolation oscillation_damping)
        add_test(NAME example_${example} COMMAND ${example})
        set_tests_properties(example_${example} PROPERTIES TIMEOUT 120)
    endforeach()
    agp_test_plotted_example(mass_chain)
endif()
