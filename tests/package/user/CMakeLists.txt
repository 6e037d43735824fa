# A user's project, which the package tests build outside the checkout.
cmake_minimum_required(VERSION 3.21)
project(user LANGUAGES C)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(firk GIT_REPOSITORY "${REPOSITORY}" GIT_TAG main)
  FetchContent_MakeAvailable(firk)
else()
  find_package(firk 1.0 REQUIRED)
endif()

add_executable(readme readme.c)
target_link_libraries(readme PRIVATE firk::firk)

add_executable(drop_in drop_in.c)
target_link_libraries(drop_in PRIVATE firk::cvode)
