add_library(firk_solver_fixture STATIC fixture.c problems.c random_case.c scenario.c
  user_solvers.c)
firk_compiler_settings(firk_solver_fixture)
target_include_directories(firk_solver_fixture PUBLIC "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(firk_solver_fixture PUBLIC firk_test_support
  SUNDIALS::nvecserial SUNDIALS::nvecmanyvector SUNDIALS::nvecopenmp
  SUNDIALS::sunmatrixdense SUNDIALS::sunmatrixband SUNDIALS::sunmatrixsparse
  SUNDIALS::sunlinsoldense SUNDIALS::sunlinsolband SUNDIALS::sunlinsolklu
  SUNDIALS::sunlinsolspgmr SUNDIALS::sunlinsolspfgmr SUNDIALS::sunlinsolspbcgs
  SUNDIALS::sunlinsolsptfqmr SUNDIALS::sunlinsolpcg)

foreach(topic bounds callback_failures control dae lifetime linear_solvers mass non_finite
        one_level options properties roots sequences sharp sparse starts time tolerances)
  firk_add_test(solver_${topic} SOURCES ${topic}.c LIBRARIES firk_solver_fixture firk)
endforeach()
target_compile_definitions(test_solver_options PRIVATE MANUAL="${PROJECT_SOURCE_DIR}/docs"
  PROJECT_VERSION="${PROJECT_VERSION}")
firk_add_test(solver_log SOURCES log.c LIBRARIES firk_solver_fixture firk)
target_compile_definitions(test_solver_log PRIVATE SOURCE="${PROJECT_SOURCE_DIR}")
firk_add_test(solver_multigrid SOURCES multigrid.c LIBRARIES firk_solver_fixture firk)
if(TARGET SUNDIALS::cvode)
  firk_add_test(solver_diodes SOURCES diodes.c LIBRARIES firk_solver_fixture firk SUNDIALS::cvode)
endif()
firk_add_test(solver_audit SOURCES audit.c LIBRARIES firk_solver_fixture firk)
firk_add_test(solver_inconsistent SOURCES inconsistent.c LIBRARIES firk_solver_fixture firk)
firk_add_test(solver_singular SOURCES singular.c LIBRARIES firk_solver_fixture firk)

find_library(SUITESPARSE_CONFIG_LIBRARY suitesparseconfig REQUIRED)
firk_add_test(solver_allocations SOURCES allocations.c
  LIBRARIES firk_solver_fixture firk_test_allocator firk_internal "${SUITESPARSE_CONFIG_LIBRARY}")
firk_add_test(solver_jacobian SOURCES jacobian.c LIBRARIES firk_solver_fixture firk)
firk_add_test(solver_scaling SOURCES scaling.c
  LIBRARIES firk_solver_fixture firk_test_allocator firk_internal LABELS slow)

# Few machines have the locale installed, so it is compiled from glibc's sources where they are.
set(locale "${CMAKE_CURRENT_BINARY_DIR}/turkish-test")
if(NOT EXISTS "${locale}/LC_NUMERIC")
  execute_process(COMMAND localedef -i tr_TR -f ISO-8859-9 "${locale}" OUTPUT_QUIET ERROR_QUIET)
endif()
if(EXISTS "${locale}/LC_NUMERIC")
  firk_add_test(solver_locale SOURCES locale.c LIBRARIES firk_solver_fixture firk)
  target_compile_definitions(test_solver_locale PRIVATE
    LOCALE_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
else()
  message(STATUS "No locale sources: the test under a decimal comma is left out")
endif()

find_package(Threads REQUIRED)
firk_add_test(threads SOURCES threads.c LIBRARIES firk_solver_fixture firk Threads::Threads
  LABELS threads)
firk_add_test(solver_costly SOURCES costly.c LIBRARIES firk_solver_fixture firk LABELS threads)
