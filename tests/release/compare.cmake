# PROGRAM prints RELEASE/trials.txt. This is a CMake script so that it runs where there is no shell.
execute_process(COMMAND ${PROGRAM} ${RELEASE} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[^\r\n]+" printed "${output}")
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/${RELEASE}/trials.txt" recorded)
foreach(now before IN ZIP_LISTS printed recorded)
    if(NOT "${now}" STREQUAL "${before}")
        message(SEND_ERROR "recorded: ${before}\nprinted:  ${now}")
    endif()
endforeach()
