target_sources(firk_objects PRIVATE doubling.c estimate.c polynomial.c step_builtin.c step_method.c
  step_order.c step_size.c stepper.c)
