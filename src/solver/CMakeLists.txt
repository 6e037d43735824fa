target_sources(firk_objects PRIVATE doubling.c estimate.c polynomial.c step_builtin.c step_method.c
  step_order.c step_size.c stepper.c)
target_sources(firk_objects PRIVATE advance.c consistent.c constraints.c inputs.c options.c
  problem.c projector.c root_search.c roots.c schedule.c settings.c solver.c statistics.c trial.c
  weights.c)
