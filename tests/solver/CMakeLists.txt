add_library(firk_solver_fixture STATIC fixture.c scenario.c)
firk_compiler_settings(firk_solver_fixture)
target_include_directories(firk_solver_fixture PUBLIC "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(firk_solver_fixture PUBLIC firk_test_support
  SUNDIALS::nvecserial SUNDIALS::nvecmanyvector SUNDIALS::nvecopenmp
  SUNDIALS::sunmatrixdense SUNDIALS::sunmatrixband SUNDIALS::sunmatrixsparse
  SUNDIALS::sunlinsoldense SUNDIALS::sunlinsolband SUNDIALS::sunlinsolklu
  SUNDIALS::sunlinsolspgmr SUNDIALS::sunlinsolspfgmr SUNDIALS::sunlinsolspbcgs)

foreach(topic bounds callback_failures dae lifetime linear_solvers non_finite options properties
        roots sparse time tolerances)
  firk_add_test(solver_${topic} SOURCES ${topic}.c LIBRARIES firk_solver_fixture firk)
endforeach()

firk_add_test(solver_allocations SOURCES allocations.c LIBRARIES firk_solver_fixture firk_internal)
target_link_options(test_solver_allocations PRIVATE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free)

find_package(Threads REQUIRED)
firk_add_test(threads SOURCES threads.c LIBRARIES firk_solver_fixture firk Threads::Threads
  LABELS threads)
