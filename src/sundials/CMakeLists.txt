add_subdirectory(common)
# Programs that preload the drop-in from a build find it in src/cvode there.
add_subdirectory(cvode "${PROJECT_BINARY_DIR}/src/cvode")
