# How firk's libraries are named, versioned, sealed and installed.
include(LinkFlags)

# Shared unless static ones are asked for, without deciding that for an enclosing project.
if(DEFINED BUILD_SHARED_LIBS AND NOT BUILD_SHARED_LIBS)
  set(FIRK_LIBRARY_TYPE STATIC)
else()
  set(FIRK_LIBRARY_TYPE SHARED)
endif()

# firk_public_library(target name symbol...): publishes the target as firk::name. A shared library
# exports the given symbols or patterns and no others. Hidden visibility alone would not do, because
# gcc exports the resolvers of target_clones.
function(firk_public_library target name)
  if(NOT TARGET firk::${name})
    add_library(firk::${name} ALIAS ${target})
  endif()
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
    POSITION_INDEPENDENT_CODE ON)
  firk_set_run_path(${target} "$ORIGIN")

  if(FIRK_LIBRARY_TYPE STREQUAL SHARED AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
    set(script "${CMAKE_CURRENT_BINARY_DIR}/${target}.map")
    file(CONFIGURE OUTPUT "${script}" CONTENT "{ global: ${ARGN}; local: *; };\n")
    target_link_options(${target} PRIVATE "LINKER:--version-script=${script}")
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS "${script}")
  endif()
  install(TARGETS ${target} EXPORT firkTargets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
endfunction()

# Sets `result` to the functions that the public headers mark with FIRK_API.
function(firk_public_functions result)
  file(GLOB headers CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/include/firk/*.h")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})
  set(names)
  foreach(header IN LISTS headers)
    file(READ "${header}" text)
    string(REGEX MATCHALL "\nFIRK_API[^(;]*" declarations "${text}")
    list(TRANSFORM declarations REPLACE ".*[^a-z0-9_]([a-z0-9_]+)$" "\\1")
    list(APPEND names ${declarations})
  endforeach()
  set(${result} ${names} PARENT_SCOPE)
endfunction()
