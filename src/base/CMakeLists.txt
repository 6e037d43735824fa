target_sources(firk_objects PRIVATE error.c status.c)
