add_library(firk_stress STATIC
  case.c families.c judge.c
  rectifier.c tracking.c uptake.c)
firk_compiler_settings(firk_stress)
target_compile_options(firk_stress PRIVATE -fno-math-errno)
target_link_libraries(firk_stress PUBLIC firk_problems)
