add_library(guest_heat STATIC heat.c)
firk_compiler_settings(guest_heat)
target_link_libraries(guest_heat PUBLIC firk_test_support firk)

firk_add_test(guest_vectors SOURCES vectors.c
  LIBRARIES guest_heat firk::cvode SUNDIALS::sunlinsoldense)
firk_add_test(guest_process SOURCES process.c LIBRARIES guest_heat Threads::Threads)
set_tests_properties(guest_process PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=1)
firk_add_test(guest_blas SOURCES blas.c LIBRARIES guest_heat)
set_tests_properties(guest_blas PROPERTIES ENVIRONMENT OPENBLAS_NUM_THREADS=2)

# The rest cannot run under a sanitizer, which must be loaded first and maps terabytes.
add_test(NAME guest_limits COMMAND test_guest_blas)
set_tests_properties(guest_limits PROPERTIES
  LABELS slow ENVIRONMENT "TEST_LIMITS=1;OPENBLAS_NUM_THREADS=1")

# Debian keeps each build of OpenBLAS in a folder of its own.
foreach(library openblas-openmp/libopenblas.so.0 openblas64-serial/libopenblas64.so.0)
  cmake_path(GET library PARENT_PATH name)
  string(MAKE_C_IDENTIFIER "${name}" name)
  find_file(FIRK_${name} ${library} PATHS "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}")
  if(FIRK_${name})
    add_test(NAME guest_${name} COMMAND test_guest_blas)
    set_tests_properties(guest_${name} PROPERTIES
      LABELS slow ENVIRONMENT "LD_PRELOAD=${FIRK_${name}};OMP_NUM_THREADS=2")
  else()
    message(STATUS "No ${library}: the test with it is left out")
  endif()
endforeach()
