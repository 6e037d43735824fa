firk_add_drop_in(cvode "CV*"
  adjoint.c advance.c backward.c backward_linear.c banded.c configure.c cvodes.c
  diagonal.c ignored.c jacobian.c lifetime.c linear.c linsys.c newer.c options.c
  report.c sensitivities.c settings.c statistics.c)
