add_library(linear_fixture STATIC fixture.c matrices.c)
firk_compiler_settings(linear_fixture)
target_link_libraries(linear_fixture PUBLIC firk_test_support firk_internal)

foreach(topic direct)
  firk_add_test(linear_${topic} SOURCES ${topic}.c LIBRARIES linear_fixture)
endforeach()
