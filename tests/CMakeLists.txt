find_package(PkgConfig REQUIRED)
pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

add_library(firk_test_support STATIC support/main.c)
firk_compiler_settings(firk_test_support)
target_include_directories(firk_test_support PUBLIC .)
target_link_libraries(firk_test_support PUBLIC PkgConfig::CHECK m)

# firk_add_test(name SOURCES file... LIBRARIES target...): one Check program, run by CTest.
function(firk_add_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(test_${name} ${ARG_SOURCES})
  firk_compiler_settings(test_${name})
  target_link_libraries(test_${name} PRIVATE firk_test_support ${ARG_LIBRARIES})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

foreach(folder method analysis linear stage solver steady cvode command examples package)
  add_subdirectory(${folder})
endforeach()
