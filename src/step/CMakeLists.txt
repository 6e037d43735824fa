target_sources(firk_objects PRIVATE
  attempt.c controller.c crossing.c defect.c doubling.c estimate.c first_step.c index.c interpolant.c method.c
  follow.c order.c plan.c pulses.c record.c stepper.c)
