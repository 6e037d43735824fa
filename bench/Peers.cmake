# The benchmark's peers. Each is optional, and firk bench says which it lacks.

# The report says how SUNDIALS was built.
set(library SUNDIALS::nvecserial_shared)
if(NOT TARGET ${library})
  set(library SUNDIALS::nvecserial_static)
endif()
get_target_property(build_types ${library} IMPORTED_CONFIGURATIONS)
list(GET build_types 0 build_type)
string(TOLOWER "${build_type}" build_type)
set_property(SOURCE solvers/sundials_build.c APPEND PROPERTY
  COMPILE_DEFINITIONS FIRK_SUNDIALS_BUILD_TYPE="${build_type}")

option(FIRK_PEERS "Build the benchmark's adapters for CVODE, CVODES, ARKODE and IDA" ON)
if(NOT FIRK_PEERS OR NOT TARGET SUNDIALS::sunlinsolklu)
  return()
endif()

# The command finds this beside itself. It is not installed, so that firk does not depend on MPI.
find_package(MPI COMPONENTS C)
find_package(HYPRE)
if(MPI_C_FOUND AND HYPRE_FOUND)
  add_library(firk_boomeramg MODULE preconditioners/boomeramg.c)
  firk_compiler_settings(firk_boomeramg)
  target_include_directories(firk_boomeramg PRIVATE . "${PROJECT_SOURCE_DIR}")
  target_link_libraries(firk_boomeramg PRIVATE firk::firk HYPRE::HYPRE MPI::MPI_C)
  set_target_properties(firk_boomeramg PROPERTIES
    PREFIX "" OUTPUT_NAME firk-boomeramg LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  add_dependencies(firk_command firk_boomeramg)
endif()

target_sources(firk_command PRIVATE solvers/sundials.c)
target_include_directories(firk_command SYSTEM PRIVATE "${KLU_INCLUDE_DIR}")
target_link_libraries(firk_command PRIVATE
  SUNDIALS::sunlinsoldense SUNDIALS::sunlinsolband SUNDIALS::sunlinsolklu SUNDIALS::sunlinsolspgmr)

foreach(peer arkode ida)
  if(TARGET SUNDIALS::${peer})
    string(TOUPPER ${peer} upper)
    target_sources(firk_command PRIVATE solvers/${peer}.c)
    target_compile_definitions(firk_command PRIVATE FIRK_HAVE_${upper})
    target_link_libraries(firk_command PRIVATE SUNDIALS::${peer})
  endif()
endforeach()

# CVODE and the drop-in are loaded at run time too.
if(TARGET SUNDIALS::cvode_shared)
  target_sources(firk_command PRIVATE solvers/cvode.c)
  target_compile_definitions(firk_command PRIVATE
    FIRK_CVODE_LIBRARY="$<TARGET_SONAME_FILE:SUNDIALS::cvode_shared>")
  if(TARGET SUNDIALS::cvodes_shared)
    target_sources(firk_command PRIVATE solvers/cvodes.c)
    target_compile_definitions(firk_command PRIVATE
      FIRK_CVODES_LIBRARY="$<TARGET_SONAME_FILE:SUNDIALS::cvodes_shared>")
  endif()
  if(TARGET firk_cvode AND FIRK_LIBRARY_TYPE STREQUAL SHARED)
    target_compile_definitions(firk_command PRIVATE
      FIRK_DROPIN_VERSION="${CMAKE_SHARED_LIBRARY_SUFFIX}.${PROJECT_VERSION_MAJOR}")
    add_dependencies(firk_command firk_cvode firk_ida)
  endif()
endif()
