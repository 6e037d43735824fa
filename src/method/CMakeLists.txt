target_sources(firk_objects PRIVATE form.c tableau.c tableau_file.c
  reader/formula.c reader/grid.c reader/latex.c reader/lines.c reader/markup.c reader/matrix.c
  reader/program.c reader/scanner.c reader/table.c reader/text.c)
add_subdirectory(generate)
target_sources(firk_objects PRIVATE builtin.c)
