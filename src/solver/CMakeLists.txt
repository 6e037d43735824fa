target_sources(firk_objects PRIVATE
  advance.c consistent.c constraints.c diagnosis.c initialisation.c inputs.c jacobian_output.c
  options.c problem.c root_search.c roots.c schedule.c settings.c solver.c statistics.c trial.c
  weights.c)
target_sources(firk_objects PRIVATE audit.c audit_entry.c log.c summary.c)
target_sources(firk_objects PRIVATE implicit.c implicit_search.c implicit_start.c)
