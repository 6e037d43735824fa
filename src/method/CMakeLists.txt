target_sources(firk_objects PRIVATE form.c tableau.c)
add_subdirectory(generate)
target_sources(firk_objects PRIVATE builtin.c)
