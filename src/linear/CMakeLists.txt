target_sources(firk_objects PRIVATE
  backend.c choice.c direct.c foreign.c gmres.c ilu.c iterative.c klu.c kronecker.c lapack.c
  linear.c linearization.c mass_solver.c none.c principal.c user_solver.c)
