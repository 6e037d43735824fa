target_sources(firk_objects PRIVATE
  backend.c choice.c direct.c foreign.c front.c frontal.c gmres.c ilu.c iterative.c klu.c
  klu_sweep.c kronecker.c lapack.c linear.c linearization.c mass_solver.c none.c ordering.c
  principal.c scheduled.c sides.c small.c strips.c tree.c user_solver.c)

# KLU's own ordering libraries, which firk also calls directly.
find_library(AMD_LIBRARY amd REQUIRED)
find_library(BTF_LIBRARY btf REQUIRED)
target_link_libraries(firk_objects PUBLIC "${AMD_LIBRARY}" "${BTF_LIBRARY}")

find_package(METIS)
if(METIS_FOUND)
  target_compile_definitions(firk_objects PRIVATE FIRK_HAVE_METIS)
  target_include_directories(firk_objects SYSTEM PRIVATE "${METIS_INCLUDE_DIR}")
  target_link_libraries(firk_objects PUBLIC "${METIS_LIBRARY}")
endif()
