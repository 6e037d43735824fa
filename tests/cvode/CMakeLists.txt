set(shared_elf OFF)
if(FIRK_LIBRARY_TYPE STREQUAL SHARED AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  set(shared_elf ON)
endif()
if(shared_elf AND TARGET SUNDIALS::cvode)
  add_subdirectory(examples)
endif()
if(shared_elf)
  add_subdirectory(cantera)
  add_subdirectory(hosts)
endif()

include_directories("${PROJECT_SOURCE_DIR}/src/sundials")
add_library(cvode_harness STATIC harness.c)
firk_compiler_settings(cvode_harness)
target_link_libraries(cvode_harness PUBLIC firk_test_support firk::cvode)

foreach(name calls changes edge_cases events failures statistics)
  firk_add_test(cvode_${name} SOURCES ${name}.c LIBRARIES cvode_harness)
endforeach()
if(TARGET test_solver_locale) # which has compiled a locale with a decimal comma
  target_compile_definitions(test_cvode_statistics PRIVATE
    LOCALE_FOLDER="$<TARGET_PROPERTY:test_solver_locale,BINARY_DIR>")
endif()
firk_add_test(cvode_releases SOURCES releases.c LIBRARIES cvode_harness SUNDIALS::sunlinsolklu)
if(TARGET SUNDIALS::cvode)
  firk_add_test(cvode_releases_on_cvode SOURCES releases.c harness.c
                LIBRARIES SUNDIALS::cvode SUNDIALS::sunlinsolklu)
endif()
firk_add_test(cvodes SOURCES cvodes.c LIBRARIES firk::cvode)
target_compile_definitions(test_cvodes PRIVATE ON_FIRK)
if(TARGET SUNDIALS::cvodes)
  firk_add_test(cvodes_on_cvodes SOURCES cvodes.c LIBRARIES SUNDIALS::cvodes)
endif()
foreach(name direct iterative)
  firk_add_test(cvode_${name} SOURCES ${name}.c heat.c
                LIBRARIES cvode_harness firk::firk SUNDIALS::sunlinsolklu)
endforeach()
firk_add_test(cvode_sparse SOURCES sparse.c LIBRARIES cvode_harness SUNDIALS::sunlinsolklu)
find_package(Threads REQUIRED)
firk_add_test(cvode_threads SOURCES threads.c LIBRARIES cvode_harness Threads::Threads
              LABELS threads)

# The linker redirects the allocations of the layer's own objects.
if(CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  firk_add_test(cvode_allocation SOURCES allocation.c
                LIBRARIES firk_cvode_objects firk_sundials_common cvode_harness ${CMAKE_DL_LIBS})
  target_link_options(test_cvode_allocation PRIVATE LINKER:--wrap=calloc,--wrap=strdup)
endif()

if(shared_elf AND TARGET SUNDIALS::cvode)
  # This one is linked with real CVODE, and opens the drop-in beside it.
  firk_add_test(cvode_differential SOURCES differential.c LIBRARIES SUNDIALS::cvode ${CMAKE_DL_LIBS})
  target_compile_definitions(test_cvode_differential PRIVATE
    DROP_IN="$<TARGET_FILE:firk_cvode>" REAL_CVODE="$<TARGET_FILE:SUNDIALS::cvode_shared>")
  target_compile_definitions(test_cvode_differential PRIVATE
    OTHER_RELEASE_LIBRARY="$<TARGET_FILE:cvode_other_release_library>")
  add_dependencies(test_cvode_differential firk_cvode cvode_other_release_library)
endif()

if(shared_elf AND TARGET SUNDIALS::cvode_shared AND TARGET SUNDIALS::cvodes_shared)
  firk_add_test(cvode_refusals SOURCES refusals.c LIBRARIES cvode_harness ${CMAKE_DL_LIBS})
  target_compile_definitions(test_cvode_refusals PRIVATE
    REAL_CVODES="$<TARGET_FILE:SUNDIALS::cvodes_shared>")

  add_test(NAME cvode_table
           COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/table.sh" "${CMAKE_NM}"
                   "${PROJECT_SOURCE_DIR}/docs/cvode.md" $<TARGET_FILE:firk_cvode>
                   $<TARGET_FILE:SUNDIALS::cvode_shared> $<TARGET_FILE:SUNDIALS::cvodes_shared>)
endif()
