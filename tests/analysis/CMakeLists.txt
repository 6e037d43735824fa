add_library(firk_test_methods STATIC dissipative.c methods.c)
firk_compiler_settings(firk_test_methods)
target_link_libraries(firk_test_methods PUBLIC firk_test_support firk_internal)

foreach(name certified examples gains guarantees own_tableaux properties)
  firk_add_test(analysis_${name} SOURCES ${name}.c LIBRARIES firk_test_methods)
endforeach()
