# Writes pkg-config files from what a target really links, so that the two cannot drift apart.
include(LinkFlags)

function(firk_install_pkg_config target name description)
  set(libs)
  set(cflags)
  firk_append_flags(${target})
  # A static link needs each library after all of its users, so the last mention is kept.
  list(REVERSE libs)
  list(REMOVE_DUPLICATES libs)
  list(REVERSE libs)
  list(REMOVE_DUPLICATES cflags)
  list(JOIN libs " " libs)
  list(JOIN cflags " " cflags)

  set(here "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
  file(RELATIVE_PATH to_prefix "${here}" "${CMAKE_INSTALL_PREFIX}")
  file(RELATIVE_PATH to_lib "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
  file(RELATIVE_PATH to_include "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  string(REGEX REPLACE "/$" "" to_prefix "${to_prefix}")
  configure_file("${PROJECT_SOURCE_DIR}/cmake/firk.pc.in" "${PROJECT_BINARY_DIR}/${name}.pc" @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
