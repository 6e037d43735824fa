target_sources(firk_objects PRIVATE march.c steady.c)
