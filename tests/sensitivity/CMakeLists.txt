add_library(firk_sensitivity_fixture STATIC network.c)
firk_compiler_settings(firk_sensitivity_fixture)
target_link_libraries(firk_sensitivity_fixture PUBLIC firk_solver_fixture)

foreach(topic forward quadrature adjoint transposed failures)
  firk_add_test(sensitivity_${topic} SOURCES ${topic}.c LIBRARIES firk_sensitivity_fixture firk)
endforeach()
firk_add_test(sensitivity_allocations SOURCES allocations.c
  LIBRARIES firk_sensitivity_fixture firk_solver_fixture firk_test_allocator firk_internal)
