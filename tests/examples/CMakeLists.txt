# Each example checks its own result.
foreach(name sparse_klu finite_elements events matrix_free schroedinger)
  add_test(NAME example_${name} COMMAND ${name})
endforeach()

if(TARGET mpi_hypre AND FIRK_LIBRARY_TYPE STREQUAL SHARED)
  find_package(MPI REQUIRED COMPONENTS C)
  add_library(count_reductions MODULE reductions.c)
  firk_compiler_settings(count_reductions)
  target_link_libraries(count_reductions PRIVATE MPI::MPI_C)

  add_test(NAME example_mpi_hypre
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/mpi.sh" "${MPIEXEC_EXECUTABLE}"
                   $<TARGET_FILE:mpi_hypre> $<TARGET_FILE:count_reductions>)
  set_tests_properties(example_mpi_hypre PROPERTIES LABELS slow PROCESSORS 2 TIMEOUT 600)
endif()
