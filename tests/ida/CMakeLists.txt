if(NOT FIRK_LIBRARY_TYPE STREQUAL SHARED OR NOT CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  return()
endif()

firk_add_test(ida_calls SOURCES calls.c
  LIBRARIES firk_implicit_fixture firk::ida firk::firk SUNDIALS::sunlinsolklu)
firk_add_test(ida_one_step SOURCES one_step.c LIBRARIES firk::ida)
firk_add_test(ida_idas SOURCES idas.c LIBRARIES firk::ida)

if(TARGET SUNDIALS::ida_shared AND TARGET SUNDIALS::idas_shared)
  # This one is linked with real IDA, and opens the drop-in beside it.
  firk_add_test(ida_differential SOURCES differential.c LIBRARIES SUNDIALS::ida ${CMAKE_DL_LIBS})
  target_compile_definitions(test_ida_differential PRIVATE
    DROP_IN="$<TARGET_FILE:firk_ida>" REAL_IDA="$<TARGET_FILE:SUNDIALS::ida_shared>")
  add_dependencies(test_ida_differential firk_ida)

  add_test(NAME ida_table
           COMMAND bash "${PROJECT_SOURCE_DIR}/tests/cvode/table.sh" "${CMAKE_NM}"
                   "${PROJECT_SOURCE_DIR}/docs/ida.md" $<TARGET_FILE:firk_ida>
                   $<TARGET_FILE:SUNDIALS::ida_shared> $<TARGET_FILE:SUNDIALS::idas_shared> IDA)
endif()

# The system's Octave uses the system's SUNDIALS.
find_program(OCTAVE octave-cli)
if(OCTAVE AND FIRK_SUNDIALS_PREFIX STREQUAL /usr)
  add_test(NAME ida_octave
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/octave.sh" "${OCTAVE}" $<TARGET_FILE:firk_ida>)
  set_tests_properties(ida_octave PROPERTIES LABELS slow TIMEOUT 600)
endif()
