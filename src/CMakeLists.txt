# Each folder adds its files to firk_objects. The library exports only the public names, so the
# unit tests link the same objects as an archive, firk_internal.
add_library(firk_objects OBJECT)
firk_compiler_settings(firk_objects)
set_target_properties(firk_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(firk_objects PUBLIC "${PROJECT_SOURCE_DIR}/include" .)
target_include_directories(firk_objects SYSTEM PUBLIC "${KLU_INCLUDE_DIR}")
target_compile_definitions(firk_objects PRIVATE FIRK_VERSION="${PROJECT_VERSION}"
  $<$<BOOL:${FIRK_HAVE_TARGET_CLONES}>:FIRK_HAVE_TARGET_CLONES>)
# Fused multiply-add, which strict C11 turns off; and sqrt as one instruction.
target_compile_options(firk_objects PRIVATE -ffp-contract=fast -fno-math-errno)
# GCC clears small structs with `rep stos`, whose start-up is 6% of a run with a few unknowns.
include(CheckCCompilerFlag)
set(short_clears -mmemset-strategy=vector_loop:1024:noalign,libcall:-1:noalign)
check_c_compiler_flag(${short_clears} FIRK_HAVE_MEMSET_STRATEGY)
if(FIRK_HAVE_MEMSET_STRATEGY)
  target_compile_options(firk_objects PRIVATE ${short_clears})
endif()
target_link_libraries(firk_objects PUBLIC
  SUNDIALS::nvecserial SUNDIALS::sunmatrixdense SUNDIALS::sunmatrixband SUNDIALS::sunmatrixsparse
  SUNDIALS::sunlinsolspgmr "${KLU_LIBRARY}" LAPACK::LAPACK Threads::Threads m)

foreach(folder base method analysis model linear stage step solver sensitivity steady)
  add_subdirectory(${folder})
endforeach()

add_library(firk_internal STATIC EXCLUDE_FROM_ALL)
target_link_libraries(firk_internal PUBLIC firk_objects)

add_library(firk ${FIRK_LIBRARY_TYPE} $<TARGET_OBJECTS:firk_objects>)
get_target_property(dependencies firk_objects INTERFACE_LINK_LIBRARIES)
target_include_directories(firk PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(firk PRIVATE ${dependencies} PUBLIC
  SUNDIALS::nvecserial SUNDIALS::sunmatrixdense SUNDIALS::sunmatrixband SUNDIALS::sunmatrixsparse
  SUNDIALS::sunlinsolspgmr m)
firk_public_functions(functions)
firk_public_library(firk firk ${functions})

# With a few unknowns a step is mostly calls between these files, and inlining them saves 7%.
# The objects keep their plain code too, which the unit tests link quickly.
check_c_compiler_flag("-flto=auto -ffat-lto-objects" FIRK_HAVE_FAT_LTO)
if(FIRK_HAVE_FAT_LTO AND CMAKE_C_COMPILER_ID STREQUAL GNU AND FIRK_LIBRARY_TYPE STREQUAL SHARED
    AND CMAKE_BUILD_TYPE MATCHES Rel)
  get_target_property(control firk_objects SOURCES)
  list(FILTER control INCLUDE REGEX
    "/((base|model|linear|stage|step|solver|sensitivity)/[^/]*|direct/(direct|backend).c)$")
  list(FILTER control EXCLUDE REGEX "/kernels.c$")
  set_source_files_properties(${control} PROPERTIES COMPILE_OPTIONS "-flto=auto;-ffat-lto-objects")
  target_link_options(firk PRIVATE -flto=auto)
  target_link_options(firk_internal INTERFACE -fno-lto)
endif()

add_subdirectory(sundials)
