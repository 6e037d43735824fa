# What a drop-in for any of SUNDIALS's integrators needs. Each library gets its own hidden copy.
add_library(firk_sundials_common OBJECT
  adjoint.c arguments.c host.c messages.c parts.c statistics.c vectors.c)
firk_compiler_settings(firk_sundials_common)
set_target_properties(firk_sundials_common PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(firk_sundials_common PUBLIC ..)
target_link_libraries(firk_sundials_common PUBLIC firk)
if(FIRK_LIBRARY_TYPE STREQUAL SHARED AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  target_compile_definitions(firk_sundials_common PRIVATE FIRK_CAN_BE_PRELOADED)
endif()
