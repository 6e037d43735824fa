firk_add_drop_in(ida "IDA*"
  advance.c backward.c backward_linear.c banded.c idas.c ignored.c lifetime.c linear.c
  options.c pieces.c report.c sensitivities.c statistics.c)
