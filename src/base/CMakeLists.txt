target_sources(firk_objects PRIVATE error.c kernels.c space.c status.c team.c vector.c)
