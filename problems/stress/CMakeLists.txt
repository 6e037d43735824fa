add_library(firk_stress STATIC
  case.c families.c judge.c
  rectifier.c tracking.c uptake.c
  ignition.c hill.c tank.c contact.c limiter.c table.c electrode.c clutch.c
  surface.c flux_limit.c dead_core.c depletion.c creep.c
  held_out/dosing.c held_out/melting.c held_out/pipeline.c)
firk_compiler_settings(firk_stress)
target_compile_options(firk_stress PRIVATE -fno-math-errno)
target_link_libraries(firk_stress PUBLIC firk_problems)
