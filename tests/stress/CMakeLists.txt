firk_add_test(stress_families SOURCES families.c LIBRARIES firk_stress)

if(NOT TARGET firk_command)
  return()
endif()

firk_add_test(stress_command SOURCES command.c LIBRARIES firk_test_command)
firk_add_test(stress_quick SOURCES quick.c LIBRARIES firk_test_command)
