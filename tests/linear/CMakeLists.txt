add_library(linear_fixture STATIC callbacks.c fixture.c matrices.c meshes.c)
firk_compiler_settings(linear_fixture)
target_link_libraries(linear_fixture PUBLIC firk_test_support firk_internal)

foreach(topic choice coupled direct jacobian krylov mass multigrid precision regularity user)
  firk_add_test(linear_${topic} SOURCES ${topic}.c LIBRARIES linear_fixture)
  # Hundreds of short cases: under the sanitizers a process for each takes longer than they do.
  set_tests_properties(linear_${topic} PROPERTIES ENVIRONMENT CK_FORK=no)
endforeach()
target_link_libraries(test_linear_user PRIVATE
  SUNDIALS::sunlinsoldense SUNDIALS::sunlinsolband SUNDIALS::sunlinsolspbcgs)
firk_add_test(linear_threads SOURCES threads.c LIBRARIES linear_fixture LABELS threads)
firk_add_test(linear_dense_coupling SOURCES dense_coupling.c LIBRARIES linear_fixture LABELS slow)

foreach(kernel dense klu)
  add_executable(${kernel}_benchmark ${kernel}_benchmark.c)
  firk_compiler_settings(${kernel}_benchmark)
  target_link_libraries(${kernel}_benchmark PRIVATE linear_fixture)
endforeach()

add_executable(bandwidth_benchmark bandwidth_benchmark.c)
firk_compiler_settings(bandwidth_benchmark)
target_compile_definitions(bandwidth_benchmark PRIVATE
  $<$<BOOL:${FIRK_HAVE_TARGET_CLONES}>:FIRK_HAVE_TARGET_CLONES>)
target_link_libraries(bandwidth_benchmark PRIVATE linear_fixture)

find_path(SUPERLU_INCLUDE_DIR slu_ddefs.h PATH_SUFFIXES superlu)
find_library(SUPERLU_LIBRARY superlu)
if(SUPERLU_INCLUDE_DIR AND SUPERLU_LIBRARY)
  add_executable(supernodal_benchmark EXCLUDE_FROM_ALL supernodal_benchmark.c)
  firk_compiler_settings(supernodal_benchmark)
  target_include_directories(supernodal_benchmark SYSTEM PRIVATE "${SUPERLU_INCLUDE_DIR}")
  target_link_libraries(supernodal_benchmark PRIVATE linear_fixture "${SUPERLU_LIBRARY}")
endif()
