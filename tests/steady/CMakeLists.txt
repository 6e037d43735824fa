firk_add_test(steady_limit SOURCES limit.c LIBRARIES firk::firk)
firk_add_test(steady_march SOURCES march.c LIBRARIES firk::firk)
