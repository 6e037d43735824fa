target_sources(firk_objects PRIVATE analysis.c certificate.c dense.c forms.c gains.c lmi.c order.c
  rounding.c solvability.c stability.c structure.c witness.c)

# The gains of the built-in methods are computed once, by the same code, when the library is built.
add_executable(firk_generate_gains generate_gains.c certificate.c dense.c lmi.c
  ../base/error.c ../method/builtin.c ../method/form.c
  "${CMAKE_CURRENT_BINARY_DIR}/../method/generate/schemes.c")
firk_compiler_settings(firk_generate_gains)
add_dependencies(firk_generate_gains firk_schemes)
target_include_directories(firk_generate_gains PRIVATE "${PROJECT_SOURCE_DIR}/include" ..)
target_link_libraries(firk_generate_gains PRIVATE LAPACK::LAPACK m)

set(gains "${CMAKE_CURRENT_BINARY_DIR}/builtin_gains.c")
add_custom_command(OUTPUT "${gains}" COMMAND firk_generate_gains "${gains}"
                   DEPENDS firk_generate_gains COMMENT "Computing the gains of the built-in methods")
add_custom_target(firk_gains DEPENDS "${gains}")
add_dependencies(firk_objects firk_gains)
target_sources(firk_objects PRIVATE "${gains}")
