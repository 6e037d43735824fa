find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND OR NOT TARGET SUNDIALS::nvecparallel)
  return()
endif()

function(add_mpi_test name)
  add_test(NAME mpi_${name} COMMAND ${ARGN})
  set_tests_properties(mpi_${name} PROPERTIES
    LABELS slow TIMEOUT 600 ENVIRONMENT "${FIRK_MPI_ENVIRONMENT}")
endfunction()

if(TARGET SUNDIALS::nvecmpimanyvector)
  add_executable(test_mpi_ranks ranks.c)
  firk_compiler_settings(test_mpi_ranks)
  target_include_directories(test_mpi_ranks PRIVATE ..)
  target_link_libraries(test_mpi_ranks PRIVATE
    firk::firk SUNDIALS::nvecparallel SUNDIALS::nvecmpimanyvector MPI::MPI_C)
  add_mpi_test(ranks "${MPIEXEC_EXECUTABLE}" -n 3 $<TARGET_FILE:test_mpi_ranks>)
endif()

if(TARGET mpi_hypre AND FIRK_LIBRARY_TYPE STREQUAL SHARED)
  add_library(count_reductions MODULE reductions.c)
  firk_compiler_settings(count_reductions)
  target_link_libraries(count_reductions PRIVATE MPI::MPI_C)
  add_mpi_test(hypre bash "${CMAKE_CURRENT_SOURCE_DIR}/hypre.sh" "${MPIEXEC_EXECUTABLE}"
               $<TARGET_FILE:mpi_hypre> $<TARGET_FILE:count_reductions>)
endif()

find_package(HYPRE)
if(TARGET mpi_hypre AND TARGET SUNDIALS::cvode)
  add_executable(hypre_benchmark hypre_benchmark.c)
  firk_example_settings(hypre_benchmark
    SUNDIALS::cvode SUNDIALS::nvecparallel SUNDIALS::sunlinsolspgmr HYPRE::HYPRE MPI::MPI_C)
endif()
