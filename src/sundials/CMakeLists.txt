# firk_add_drop_in(name exports source...): libfirk_<name>, from these and common/package.
function(firk_add_drop_in name exports)
  set(shared adjoint advance backward backward_callbacks banded changes configure deprecated
    lifetime linear parts quadratures report sensitivities settings statistics)
  list(TRANSFORM shared REPLACE ".+" "../common/package/\\0.c")
  add_library(firk_${name}_objects OBJECT ${ARGN} ${shared})
  target_include_directories(firk_${name}_objects PRIVATE .)
  firk_compiler_settings(firk_${name}_objects)
  set_target_properties(firk_${name}_objects PROPERTIES
    POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_link_libraries(firk_${name}_objects PUBLIC firk_sundials_common)
  # SUNDIALS 7 deprecates the work space getters, which call one another.
  target_compile_options(firk_${name}_objects PRIVATE -Wno-deprecated-declarations)

  # The real library also holds these modules, so a program that links it need not name them.
  set(modules nvecserial sunmatrixdense sunmatrixband sunmatrixsparse sunlinsoldense sunlinsolband
    sunlinsolspgmr sunlinsolspfgmr sunlinsolspbcgs sunlinsolsptfqmr sunlinsolpcg
    sunnonlinsolnewton sunnonlinsolfixedpoint)
  if(SUNDIALS_VERSION VERSION_LESS 7)
    list(APPEND modules generic)
  else()
    list(APPEND modules core)
  endif()
  list(TRANSFORM modules PREPEND SUNDIALS:: OUTPUT_VARIABLE module_targets)

  add_library(firk_${name} ${FIRK_LIBRARY_TYPE}
    $<TARGET_OBJECTS:firk_${name}_objects> $<TARGET_OBJECTS:firk_sundials_common>)
  target_link_libraries(firk_${name} PRIVATE firk ${CMAKE_DL_LIBS} PUBLIC ${module_targets} m)
  firk_public_library(firk_${name} ${name} "${exports}")
  # Calls between its functions stay here even if the real library was loaded first.
  if(FIRK_LIBRARY_TYPE STREQUAL SHARED AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    target_link_options(firk_${name} PRIVATE LINKER:-Bsymbolic-functions)
  endif()
endfunction()

add_subdirectory(common)
# Programs that preload a drop-in from a build find it in src/cvode or src/ida there.
add_subdirectory(cvode "${PROJECT_BINARY_DIR}/src/cvode")
add_subdirectory(ida "${PROJECT_BINARY_DIR}/src/ida")
