/* The PDEs at their default sizes, against their stored references. */
#include "command/command.h"

START_TEST(large_problems_get_5_digits)
{
    assert_digits(5, "%s --rtol 1e-6 --linear %s", _i / 2 ? "allencahn3d" : "bruss2d",
                  _i % 2 ? "krylov" : "klu");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, large_problems_get_5_digits, 0, 4);
}
