# Cantera is a client of CVODES. It is tested where it shares a prefix, and so a SUNDIALS, with firk.
file(GLOB cantera "${FIRK_SUNDIALS_PREFIX}/lib/python3*/site-packages/cantera")
if(NOT cantera)
  return()
endif()

foreach(name Advance Step Network Sensitivities)
  string(TOLOWER cantera_${name} test)
  add_test(NAME ${test} COMMAND "${FIRK_SUNDIALS_PREFIX}/bin/python" -B
                                "${CMAKE_CURRENT_SOURCE_DIR}/test_reactors.py" ${name})
  set_tests_properties(${test} PROPERTIES
    LABELS slow TIMEOUT 600 ENVIRONMENT "DROP_IN=$<TARGET_FILE:firk_cvode>")
endforeach()
