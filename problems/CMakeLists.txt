add_library(firk_problems STATIC
  callbacks.c differences.c jacobian.c problem.c rows.c setters.c slope.c
  builtin.c grid.c table.c
  rober.c vdpol.c orego.c hires.c e5.c pollu.c ringmod.c medakzo.c
  chemakzo.c transamp.c pendulum.c varactor.c slider.c richards.c
  bruss2d.c allencahn3d.c burgers2d.c femheat2d.c saturation2d.c
  prothero.c enzyme.c fitzhugh.c bruss1d.c grayscott2d.c plume2d.c fisher3d.c
  zones2d.c habitat1d.c
  large/medium.c large/ignition3d.c large/smog2d.c large/reservoir3d.c large/weld2d.c
  large/held_out/heart2d.c large/held_out/mixer3d.c)
firk_compiler_settings(firk_problems)
# Users of the library include "problems/problem.h".
target_include_directories(firk_problems PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_options(firk_problems PRIVATE -fno-math-errno)
target_link_libraries(firk_problems PUBLIC firk::firk)

add_subdirectory(stress)
