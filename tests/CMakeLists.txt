find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

add_library(firk_test_support STATIC support/main.c)
firk_compiler_settings(firk_test_support)
target_include_directories(firk_test_support PUBLIC .)
target_link_libraries(firk_test_support PUBLIC PkgConfig::CHECK m)

add_library(firk_test_allocator OBJECT support/allocator.c)
firk_compiler_settings(firk_test_allocator)
target_include_directories(firk_test_allocator PRIVATE .)
target_link_options(firk_test_allocator INTERFACE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free)

add_custom_target(threaded_tests)

string(REGEX REPLACE "/lib(64|/[^/]+)?/cmake/sundials$" "" FIRK_SUNDIALS_PREFIX "${SUNDIALS_DIR}")

# For Open MPI: any user, more ranks than cores, and nothing but shared memory and loopback.
set(FIRK_MPI_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_oob_tcp_if_include=lo
  HWLOC_COMPONENTS=-gl OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1)

# firk_add_test(name SOURCES file... LIBRARIES target... LABELS label...): one Check program, run by
# CTest. Instrumented builds skip the label `slow`, and the race detector runs the label `threads`.
function(firk_add_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES;LABELS" ${ARGN})
  add_executable(test_${name} ${ARG_SOURCES})
  firk_compiler_settings(test_${name})
  target_link_libraries(test_${name} PRIVATE firk_test_support ${ARG_LIBRARIES})
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES LABELS "${ARG_LABELS}")
  if(threads IN_LIST ARG_LABELS)
    add_dependencies(threaded_tests test_${name})
  endif()
endfunction()

foreach(folder base method analysis linear stage solver implicit sensitivity steady cvode ida command stress examples mpi package)
  add_subdirectory(${folder})
endforeach()
add_subdirectory(guest)
