target_sources(firk_objects PRIVATE
  anderson.c caution.c coupled.c form.c newton.c reuse.c single.c split.c stage.c stopping.c)
