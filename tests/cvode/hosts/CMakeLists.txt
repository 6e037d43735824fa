firk_add_test(cvode_hosts SOURCES hosts.c LIBRARIES firk::cvode firk::firk ${CMAKE_DL_LIBS})

# Gives the test the path of a stand-in for CVODES, in the macro of that name.
function(add_stand_in name release other_width)
  string(TOLOWER cvode_${name} target)
  add_library(${target} MODULE library.c)
  firk_compiler_settings(${target})
  target_compile_definitions(${target} PRIVATE OTHER_WIDTH=${other_width})
  target_link_libraries(${target} PRIVATE SUNDIALS::nvecserial)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME sundials_cvodes SUFFIX .so.${release})
  target_compile_definitions(test_cvode_hosts PRIVATE ${name}="$<TARGET_FILE:${target}>")
  add_dependencies(test_cvode_hosts ${target})
endfunction()

add_stand_in(OTHER_RELEASE_LIBRARY 5.8.0 0)
add_stand_in(OTHER_WIDTH_LIBRARY ${SUNDIALS_VERSION_MAJOR}.${SUNDIALS_VERSION_MINOR}.0 1)
add_stand_in(OTHER_PATCH_LIBRARY ${SUNDIALS_VERSION_MAJOR}.${SUNDIALS_VERSION_MINOR}.99 0)

if(NOT FIRK_SUNDIALS_PREFIX STREQUAL /usr)
  add_test(NAME cvode_system_host
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/system.sh" "${CMAKE_C_COMPILER}"
                   "${PROJECT_SOURCE_DIR}/tests/package/user/drop_in.c" $<TARGET_FILE:firk_cvode>
                   ${SUNDIALS_VERSION})
  set_tests_properties(cvode_system_host PROPERTIES LABELS slow SKIP_RETURN_CODE 77)
endif()
