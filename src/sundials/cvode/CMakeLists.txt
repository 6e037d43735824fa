firk_add_drop_in(cvode "CV*"
  advance.c banded.c configure.c cvodes.c deprecated.c diagonal.c ignored.c jacobian.c
  lifetime.c linear.c linsys.c newer.c options.c report.c settings.c statistics.c)
