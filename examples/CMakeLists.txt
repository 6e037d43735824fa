function(firk_example_settings name)
  firk_compiler_settings(${name})
  # Callbacks have fixed signatures, and an example is clearer without casts to void.
  target_compile_options(${name} PRIVATE -Wno-unused-parameter)
  target_link_libraries(${name} PRIVATE firk::firk ${ARGN})
endfunction()

function(firk_add_example name)
  add_executable(${name} ${name}.c)
  firk_example_settings(${name} ${ARGN})
endfunction()

add_library(own_problem MODULE own_problem.c)
set_target_properties(own_problem PROPERTIES PREFIX "")
firk_example_settings(own_problem)

firk_add_example(sparse_klu)
firk_add_example(finite_elements)
firk_add_example(events)
firk_add_example(fit)
firk_add_example(checkpoint)
firk_add_example(matrix_free SUNDIALS::sunlinsolspgmr)
firk_add_example(schroedinger)

find_package(MPI COMPONENTS C)
find_package(HYPRE)
if(MPI_C_FOUND AND HYPRE_FOUND AND TARGET SUNDIALS::nvecparallel)
  firk_add_example(mpi_hypre SUNDIALS::nvecparallel SUNDIALS::sunlinsolspgmr HYPRE::HYPRE MPI::MPI_C)
endif()
