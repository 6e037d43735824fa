target_sources(firk_objects PRIVATE
  colouring.c differences.c export.c implicit.c jacobian.c jacobian_pattern.c jacobian_residual.c
  mass.c model.c pattern.c pencil.c probe.c
  stage_threads.c rereading.c storage.c symmetric.c
  widening.c)
