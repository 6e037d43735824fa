add_library(firk_implicit_fixture STATIC ladder.c)
firk_compiler_settings(firk_implicit_fixture)
target_link_libraries(firk_implicit_fixture PUBLIC firk_solver_fixture)

foreach(topic solvers equations starts)
  firk_add_test(implicit_${topic} SOURCES ${topic}.c LIBRARIES firk_implicit_fixture firk)
endforeach()
firk_add_test(implicit_allocations SOURCES allocations.c
  LIBRARIES firk_implicit_fixture firk_test_allocator firk_internal)
