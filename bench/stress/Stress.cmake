# The stress suite, with those of its peers that Peers.cmake found.
target_sources(firk_command PRIVATE stress/attempt.c stress/plan.c stress/report.c stress/survey.c)
target_link_libraries(firk_command PRIVATE firk_stress)

get_target_property(command_sources firk_command SOURCES)
foreach(peer cvode ida)
  if(solvers/${peer}.c IN_LIST command_sources)
    target_sources(firk_command PRIVATE stress/${peer}.c)
  endif()
endforeach()
