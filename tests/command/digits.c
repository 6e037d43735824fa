/* The correct digits that firk promises against published and exact solutions. */
#include "command/command.h"

static const char *const classic[] = {"rober", "vdpol", "orego", "hires", "pollu", "medakzo"};
static const char *const families[] = {"radau", "gauss", "lobatto"};
static const char *const forms[] = {"slopes", "mixed", "values"};
static const char *const stiffly_accurate[] = {"radau", "lobatto"};

START_TEST(every_family_in_every_form_gets_5_digits)
{
    assert_digits(5, "%s --rtol 1e-8 --stages 3 --method %s --form %s", classic[_i / 9],
                  families[_i / 3 % 3], forms[_i % 3]);
}
END_TEST

START_TEST(the_defaults_get_6_and_a_half)
{
    assert_digits(6.5, "%s --rtol 1e-8", classic[_i]);
}
END_TEST

START_TEST(the_hard_problems_get_fewer)
{
    assert_digits(4, "ringmod --rtol 1e-8");
    assert_digits(2, "e5 --rtol 1e-8");
}
END_TEST

START_TEST(index_1_problems_get_6)
{
    assert_digits(6, "%s --rtol 1e-8 --method %s", _i / 2 ? "transamp" : "chemakzo",
                  stiffly_accurate[_i % 2]);
}
END_TEST

/* The digits are those of the multiplier, whose tolerance is relaxed by the squared step size. */
START_TEST(the_index_3_pendulum_swings)
{
    assert_digits(3, "pendulum --rtol 1e-8 --method %s", stiffly_accurate[_i]);
}
END_TEST

START_TEST(finite_elements_get_6_and_a_half)
{
    assert_digits(6.5, "femheat2d --grid 20 --rtol 1e-8 --method %s", families[_i]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_family_in_every_form_gets_5_digits, 0, 6 * 3 * 3);
    tcase_add_loop_test(tests, the_defaults_get_6_and_a_half, 0, 6);
    tcase_add_test(tests, the_hard_problems_get_fewer);
    tcase_add_loop_test(tests, index_1_problems_get_6, 0, 4);
    tcase_add_loop_test(tests, the_index_3_pendulum_swings, 0, 2);
    tcase_add_loop_test(tests, finite_elements_get_6_and_a_half, 0, 3);
}
