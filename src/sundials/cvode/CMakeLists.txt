add_library(firk_cvode_objects OBJECT
  advance.c banded.c changes.c configure.c cvodes.c deprecated.c diagonal.c ignored.c jacobian.c
  lifetime.c linear.c linsys.c newer.c options.c report.c settings.c statistics.c)
firk_compiler_settings(firk_cvode_objects)
set_target_properties(firk_cvode_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_link_libraries(firk_cvode_objects PUBLIC firk_sundials_common)
# SUNDIALS 7 deprecates the work space getters, which call one another.
target_compile_options(firk_cvode_objects PRIVATE -Wno-deprecated-declarations)

# CVODE's library also holds these modules, so a program that links it need not name them.
set(modules nvecserial sunmatrixdense sunmatrixband sunmatrixsparse sunlinsoldense sunlinsolband
  sunlinsolspgmr sunlinsolspfgmr sunlinsolspbcgs sunlinsolsptfqmr sunlinsolpcg
  sunnonlinsolnewton sunnonlinsolfixedpoint)
if(SUNDIALS_VERSION VERSION_LESS 7)
  list(APPEND modules generic)
else()
  list(APPEND modules core)
endif()
list(TRANSFORM modules PREPEND SUNDIALS:: OUTPUT_VARIABLE module_targets)

add_library(firk_cvode ${FIRK_LIBRARY_TYPE}
  $<TARGET_OBJECTS:firk_cvode_objects> $<TARGET_OBJECTS:firk_sundials_common>)
target_link_libraries(firk_cvode PRIVATE firk ${CMAKE_DL_LIBS} PUBLIC ${module_targets} m)
firk_public_library(firk_cvode cvode "CV*")
# Calls between the CV functions stay here even if real CVODE was loaded first.
if(FIRK_LIBRARY_TYPE STREQUAL SHARED AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  target_link_options(firk_cvode PRIVATE LINKER:-Bsymbolic-functions)
endif()
