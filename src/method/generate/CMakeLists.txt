# The built-in methods are computed once, when the library is built.
add_executable(firk_generate_schemes algebra.c families.c interpolant.c main.c spectrum.c
  triangular.c)
target_link_libraries(firk_generate_schemes PRIVATE m)
firk_compiler_settings(firk_generate_schemes)
target_include_directories(firk_generate_schemes PRIVATE
  "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src")

set(schemes "${CMAKE_CURRENT_BINARY_DIR}/schemes.c")
add_custom_command(OUTPUT "${schemes}" COMMAND firk_generate_schemes "${schemes}"
                   DEPENDS firk_generate_schemes COMMENT "Computing the built-in methods")
add_custom_target(firk_schemes DEPENDS "${schemes}")
add_dependencies(firk_objects firk_schemes)
target_sources(firk_objects PRIVATE "${schemes}")
