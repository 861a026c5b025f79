find_package(Threads REQUIRED)

add_executable(guest_host host_test.cpp)
agp_uses_api_support(guest_host)
target_link_libraries(guest_host PRIVATE api_threads GTest::gtest_main ${CMAKE_DL_LIBS})
add_test(NAME guest.host COMMAND guest_host --gtest_brief=1)

foreach(client fp_traps memory_cap struct_sizes tour)
    add_executable(guest_${client} ${client}.c)
    target_link_libraries(guest_${client} PRIVATE agp::agp m)
    agp_strict(guest_${client})
endforeach()
add_test(NAME guest.fp_traps COMMAND guest_fp_traps)
set_tests_properties(guest.fp_traps PROPERTIES SKIP_RETURN_CODE 77)
add_test(NAME guest.memory_cap COMMAND guest_memory_cap)
add_test(NAME guest.struct_sizes COMMAND guest_struct_sizes)

# Not linked with the library, which could then never be unloaded.
add_executable(guest_unload unload.c)
target_include_directories(guest_unload PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(guest_unload PRIVATE Threads::Threads ${CMAKE_DL_LIBS} m)
add_dependencies(guest_unload agp)
agp_strict(guest_unload)
add_test(NAME guest.unload COMMAND guest_unload $<TARGET_FILE:agp>)

find_program(AGP_VALGRIND valgrind)
if(AGP_VALGRIND)
    add_test(NAME guest.valgrind COMMAND "${AGP_IN_TEMP}" "${AGP_VALGRIND}" --quiet --error-exitcode=1
        --leak-check=full --fair-sched=try $<TARGET_FILE:guest_tour>)
else()
    agp_skip("the check for leaks and stray accesses" valgrind)
endif()
