firk_add_test(problems SOURCES problems.c LIBRARIES firk_problems)
firk_add_test(media SOURCES media.c LIBRARIES firk_problems)

if(NOT TARGET firk_command)
  return()
endif()

firk_add_test(preconditioners SOURCES preconditioners.c LIBRARIES firk_preconditioners)

# Any test of the command links this, and includes "command/command.h".
add_library(firk_test_command STATIC command.c)
firk_compiler_settings(firk_test_command)
target_compile_definitions(firk_test_command PRIVATE FIRK_COMMAND="$<TARGET_FILE:firk_command>")
target_include_directories(firk_test_command SYSTEM PUBLIC "${JANSSON_INCLUDE_DIR}")
target_link_libraries(firk_test_command PUBLIC firk_test_support "${JANSSON_LIBRARY}")
add_dependencies(firk_test_command firk_command)

foreach(name usage digits large sweeps reports libraries)
  firk_add_test(command_${name} SOURCES ${name}.c LIBRARIES firk_test_command)
endforeach()

# Users' libraries: a sound one whose size picks what it gives, and some that cannot be loaded.
foreach(name chain unmarked newer_setter newer_header other_sundials)
  string(TOUPPER ${name} upper)
  if(name STREQUAL chain)
    add_library(library_${name} MODULE chain.c)
  else()
    add_library(library_${name} MODULE unloadable.c)
  endif()
  firk_compiler_settings(library_${name})
  target_compile_definitions(library_${name} PRIVATE ${upper})
  target_link_libraries(library_${name} PRIVATE firk::firk)
  set_target_properties(library_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name})
  add_dependencies(test_command_libraries library_${name})
endforeach()
add_dependencies(test_command_libraries own_problem)
target_compile_definitions(test_command_libraries PRIVATE
  FOLDER="${CMAKE_CURRENT_BINARY_DIR}" EXAMPLE="$<TARGET_FILE:own_problem>")

set_tests_properties(command_large PROPERTIES LABELS slow)
if(TARGET SUNDIALS::cvode_shared AND TARGET SUNDIALS::ida AND TARGET SUNDIALS::sunlinsolklu
   AND FIRK_PEERS)
  firk_add_test(command_best SOURCES best.c LIBRARIES firk_test_command LABELS slow)
  if(TARGET SUNDIALS::cvodes_shared AND TARGET firk_cvode AND FIRK_LIBRARY_TYPE STREQUAL SHARED)
    firk_add_test(command_derivatives SOURCES derivatives.c LIBRARIES firk_test_command LABELS slow)
  endif()
endif()

target_compile_definitions(test_command_reports PRIVATE
  VERSION_1_FILE="${CMAKE_CURRENT_SOURCE_DIR}/version-1.json")
# The solver's tests compile the locale.
target_compile_definitions(test_command_usage PRIVATE
  LOCALE_FOLDER="${PROJECT_BINARY_DIR}/tests/solver")
if(TARGET firk_cvode AND FIRK_LIBRARY_TYPE STREQUAL SHARED)
  target_compile_definitions(test_command_large PRIVATE DROPIN_LIBRARY="$<TARGET_FILE:firk_cvode>")
  add_dependencies(test_command_large firk_cvode)
endif()
