target_sources(firk_objects PRIVATE
  adjoint.c companion.c differences.c forward.c gradient.c linearisation.c part.c parts.c quadrature.c
  record.c replay.c sensitivity_error.c
  stage_jacobians.c term.c transposed.c unread.c)
