# What is installed besides the libraries and the command, and the .deb made of it all.
include(CMakePackageConfigHelpers)
include(PkgConfigFile)

install(DIRECTORY include/firk TYPE INCLUDE)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/firk")
configure_file(cmake/firkConfig.cmake.in firkConfig.cmake @ONLY)
write_basic_package_version_file(firkConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT firkTargets NAMESPACE firk:: DESTINATION "${package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/firkConfig.cmake" "${PROJECT_BINARY_DIR}/firkConfigVersion.cmake"
        DESTINATION "${package_dir}")

firk_install_pkg_config(firk firk "${PROJECT_DESCRIPTION}")
if(TARGET firk_cvode)
  firk_install_pkg_config(firk_cvode firk-cvode "CVODE's interface, served by firk")
  firk_install_pkg_config(firk_ida firk-ida "IDA's interface, served by firk")
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

install(FILES README.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples TYPE DOC FILES_MATCHING PATTERN "*.[ch]")

if(TARGET firk_command AND NOT CMAKE_CROSSCOMPILING)
  set(man_page "${PROJECT_BINARY_DIR}/firk.1")
  add_custom_command(OUTPUT "${man_page}"
    COMMAND "${CMAKE_COMMAND}" "-DFIRK=$<TARGET_FILE:firk_command>" "-DVERSION=${PROJECT_VERSION}"
            "-DOUTPUT=${man_page}" -P "${PROJECT_SOURCE_DIR}/cmake/ManPage.cmake"
    DEPENDS firk_command cmake/ManPage.cmake cmake/firk.1.in COMMENT "Writing the man page" VERBATIM)
  add_custom_target(firk_man_page ALL DEPENDS "${man_page}")
  install(FILES "${man_page}" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "the firk authors")
set(CPACK_PACKAGE_DESCRIPTION
    "Radau IIA, Gauss, Lobatto IIIC and Radau IA for large sparse systems:
the C library, its drop-ins for CVODE and IDA, and the firk command.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libsundials-dev)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS gnuplot-nox)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)
