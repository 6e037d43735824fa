target_sources(firk_objects PRIVATE
  anderson.c corrections.c coupled.c evidence.c follower.c form.c newton.c one_level.c
  own_tableau.c reuse.c single.c solve.c split.c stage.c system.c work.c)
