target_sources(firk_objects PRIVATE
  capacity.c error.c kernels.c mixing.c pages.c release.c space.c status.c team.c vector.c)
