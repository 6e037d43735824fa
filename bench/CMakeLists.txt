find_path(JANSSON_INCLUDE_DIR jansson.h)
find_library(JANSSON_LIBRARY jansson)
if(NOT JANSSON_INCLUDE_DIR OR NOT JANSSON_LIBRARY)
  message(STATUS "Jansson was not found, so the firk command is left out")
  return()
endif()

# Flags, JSON and diagrams: what the subcommands share.
add_library(firk_cli STATIC
  cli/arguments.c cli/catalogue.c cli/library.c cli/output.c cli/plot.c cli/progress.c)
firk_compiler_settings(firk_cli)
target_include_directories(firk_cli PUBLIC .)
target_include_directories(firk_cli SYSTEM PUBLIC "${JANSSON_INCLUDE_DIR}")
target_link_libraries(firk_cli PUBLIC firk_problems "${JANSSON_LIBRARY}" ${CMAKE_DL_LIBS})

add_library(firk_preconditioners STATIC
  preconditioners/geometric.c preconditioners/grid_levels.c preconditioners/ilu.c)
firk_compiler_settings(firk_preconditioners)
target_include_directories(firk_preconditioners PUBLIC .)
target_link_libraries(firk_preconditioners PUBLIC firk_problems)

add_executable(firk_command
  main.c analyze.c bench.c chosen_method.c history.c list.c perturb.c run.c steady.c
  solvers/firk.c solvers/firk_derivatives.c solvers/krylov.c solvers/radau5.c solvers/session.c
  solvers/solver.c solvers/sundials_build.c
  sweep/cache.c sweep/compare.c sweep/diagrams.c sweep/export.c sweep/fit.c sweep/ladder.c
  sweep/measure.c sweep/plan.c sweep/race.c sweep/reference.c sweep/results.c sweep/stored.c
  sweep/suites.c sweep/sweep.c sweep/tables.c)
firk_compiler_settings(firk_command)
target_link_libraries(firk_command PRIVATE firk_cli firk_preconditioners)

# A user's library has to find the setters of firk/problem.h, and RADAU5 the command's Rprintf.
# Any other exported name could take the place of one of the user's own.
set(exports "${CMAKE_CURRENT_BINARY_DIR}/exports.txt")
file(CONFIGURE OUTPUT "${exports}" CONTENT "{ firk_problem_set_*; Rprintf; };\n")
target_link_options(firk_command PRIVATE "LINKER:--dynamic-list=${exports}")

include(Peers.cmake)
include(stress/Stress.cmake)

# A prefix may hold GNU libiconv, whose header then hides the C library's. FindIconv misses that,
# because it tries the header without the dependencies' include folders.
include(CMakePushCheckState)
cmake_push_check_state(RESET)
set(CMAKE_REQUIRED_INCLUDES "${JANSSON_INCLUDE_DIR}")
set(CMAKE_REQUIRED_LIBRARIES SUNDIALS::nvecserial)
check_c_source_compiles("#include <iconv.h>
  int main(void) { return iconv_close(iconv_open(\"\", \"\")); }" FIRK_ICONV_IS_IN_LIBC)
cmake_pop_check_state()
if(NOT FIRK_ICONV_IS_IN_LIBC)
  find_library(ICONV_LIBRARY iconv REQUIRED)
  target_link_libraries(firk_command PRIVATE "${ICONV_LIBRARY}")
endif()

file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(firk_command PROPERTIES
  OUTPUT_NAME firk
  RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
firk_set_run_path(firk_command "$ORIGIN/${bin_to_lib}")
install(TARGETS firk_command)
