add_library(firk_solver_fixture STATIC fixture.c)
firk_compiler_settings(firk_solver_fixture)
target_include_directories(firk_solver_fixture PUBLIC "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(firk_solver_fixture PUBLIC firk_test_support
  SUNDIALS::nvecserial SUNDIALS::nvecmanyvector SUNDIALS::nvecopenmp
  SUNDIALS::sunmatrixdense SUNDIALS::sunmatrixband SUNDIALS::sunmatrixsparse)

foreach(topic bounds dae non_finite roots time tolerances)
  firk_add_test(solver_${topic} SOURCES ${topic}.c LIBRARIES firk_solver_fixture firk)
endforeach()
