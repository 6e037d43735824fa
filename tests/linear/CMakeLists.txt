add_library(linear_fixture STATIC callbacks.c fixture.c matrices.c)
firk_compiler_settings(linear_fixture)
target_link_libraries(linear_fixture PUBLIC firk_test_support firk_internal)

foreach(topic choice coupled direct jacobian krylov mass)
  firk_add_test(linear_${topic} SOURCES ${topic}.c LIBRARIES linear_fixture)
endforeach()
firk_add_test(linear_threads SOURCES threads.c LIBRARIES linear_fixture LABELS threads)
firk_add_test(linear_user SOURCES user.c LIBRARIES linear_fixture
  SUNDIALS::sunlinsoldense SUNDIALS::sunlinsolband SUNDIALS::sunlinsolspbcgs)

# Hundreds of short cases: a process for each would take longer than they do.
set_tests_properties(linear_direct PROPERTIES ENVIRONMENT CK_FORK=no)
