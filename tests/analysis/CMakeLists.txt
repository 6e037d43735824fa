add_library(firk_test_methods STATIC dissipative.c methods.c texts.c)
firk_compiler_settings(firk_test_methods)
target_link_libraries(firk_test_methods PUBLIC firk_test_support firk_internal)

foreach(name certified examples gains guarantees own_tableaux properties tableau_files
             tableau_formats tableau_fuzz)
  firk_add_test(analysis_${name} SOURCES ${name}.c LIBRARIES firk_test_methods)
endforeach()
target_compile_definitions(test_analysis_tableau_formats PRIVATE
  MANUAL_PAGE="${PROJECT_SOURCE_DIR}/docs/tableau-files.md")
firk_add_test(analysis_allocations SOURCES allocations.c
  LIBRARIES firk_test_allocator firk_test_methods)

if(TARGET firk_command)
  firk_add_test(analysis_commands SOURCES commands.c LIBRARIES firk_test_command LABELS slow)
  find_program(GNUPLOT gnuplot)
  target_compile_definitions(test_analysis_commands PRIVATE $<$<BOOL:${GNUPLOT}>:HAVE_GNUPLOT>)
endif()
