# Each test is a script that uses firk from outside the checkout.
if(NOT FIRK_LIBRARY_TYPE STREQUAL SHARED)
  return()
endif()

set(replaced)
foreach(library cvode cvodes ida idas)
  if(TARGET SUNDIALS::${library}_shared)
    string(APPEND replaced " $<TARGET_FILE:SUNDIALS::${library}_shared>")
  endif()
endforeach()

set(environment
  "SOURCE=${PROJECT_SOURCE_DIR}" "BUILD=${PROJECT_BINARY_DIR}" "LIBDIR=${CMAKE_INSTALL_LIBDIR}"
  "CC=${CMAKE_C_COMPILER}" "CMAKE=${CMAKE_COMMAND}" "WERROR=${FIRK_WERROR}"
  "SUNDIALS=${FIRK_SUNDIALS_PREFIX}" "REPLACED=${replaced}")

foreach(name abi command deb fetched headers installed links manual minimal released)
  add_test(NAME package_${name} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${name}.sh")
  set_tests_properties(package_${name} PROPERTIES
    ENVIRONMENT "${environment}" LABELS slow SKIP_RETURN_CODE 77)
endforeach()
