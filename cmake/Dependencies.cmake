# What the core needs: SUNDIALS, KLU and LAPACK. OpenMP serves tests alone.

# A prefix with its own libgomp, as conda's have, supplies it at run time, so it is linked too.
find_library(OpenMP_gomp_LIBRARY gomp NO_CMAKE_SYSTEM_PATH NO_SYSTEM_ENVIRONMENT_PATH)
find_package(OpenMP COMPONENTS C)
# Without this target SUNDIALS's package file would insist on OpenMP, for a module that is optional.
if(NOT TARGET OpenMP::OpenMP_C)
  add_library(OpenMP::OpenMP_C INTERFACE IMPORTED)
endif()

# SUNDIALS's package file rejects a range of major versions, so the version is checked here.
find_package(SUNDIALS REQUIRED)
if(SUNDIALS_VERSION VERSION_LESS 6.4)
  message(FATAL_ERROR "firk needs SUNDIALS 6.4 or later, and found ${SUNDIALS_VERSION}")
endif()

find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)
find_package(LAPACK REQUIRED)
find_package(Threads REQUIRED)
