firk_add_test(scalar SOURCES scalar.c LIBRARIES firk_internal)
firk_add_test(long_vectors SOURCES long_vectors.c LIBRARIES firk_internal LABELS threads)
