target_sources(firk_objects PRIVATE form.c tableau.c tableau_file.c text.c)
add_subdirectory(generate)
target_sources(firk_objects PRIVATE builtin.c)
