target_sources(firk_objects PRIVATE
  attempt.c controller.c doubling.c estimate.c interpolant.c method.c order.c stepper.c)
