target_sources(firk_objects PRIVATE form.c tableau.c)
