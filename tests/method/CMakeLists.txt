firk_add_test(builtin SOURCES builtin.c LIBRARIES firk_internal)
