cmake_minimum_required(VERSION 3.21)
project(firk VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Fully implicit Runge-Kutta methods for stiff systems")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(FIRK_WERROR "Treat compiler warnings as errors" OFF)
if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build shared libraries rather than static ones" ON)
  option(BUILD_TESTING "Build the tests and the examples" ON)
endif()

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(Dependencies)
include(CompilerSettings)
include(PublicLibrary)

add_subdirectory(src)

if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(problems)
  add_subdirectory(bench)
  if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(tests)
  endif()
endif()

include(Packaging)
