/* Consistent initial values. */
#include "implicit/small.h"

/* In the unit of time 1 / rate: sinh(x') = -z, and exp(z) = 2 x. */
static int diode(double t, const double *y, const double *yp, double *r, double rate)
{
    (void)t;
    r[0] = sinh(yp[0] / rate) + y[1];
    r[1] = exp(y[1]) - 2 * y[0];
    return 0;
}

START_TEST(poor_guesses_serve_in_any_unit_of_time)
{
    static const double guesses[] = {0, 30, -8};
    const int decade = _i / 6 - 1;
    const double rate = pow(1e8, decade);
    small s = {2, diode, rate, {1, guesses[_i % 3]}, {3 * rate, 7}, .marks = {1, 0}};
    const int masked = _i / 3 % 2;

    start(&s, 1e-7);
    OK(s.solver, firk_find_initial_values(s.solver, masked ? s.marked : NULL, s.state, s.slope));
    ck_assert_double_eq_tol(s.y[0], 1, 1e-9);
    ck_assert_double_eq_tol(s.y[1], log(2), 1e-8);
    ck_assert_double_eq_tol(s.yp[0] / rate, -asinh(log(2)), 1e-6);
    ck_assert(!masked || (s.y[0] == 1 && s.yp[1] == 7));
    finish(&s);
}
END_TEST

START_TEST(a_given_derivative_fixes_the_state)
{
    small s = {2, diode, 1, {5, 2}, {-1, 0}, .marks = {0, 0}};

    start(&s, 1e-7);
    OK(s.solver, firk_find_initial_values(s.solver, s.marked, s.state, s.slope));
    ck_assert_double_eq_tol(s.y[1], sinh(1), 1e-8);
    ck_assert_double_eq_tol(s.y[0], exp(sinh(1)) / 2, 1e-8);
    ck_assert_double_eq(s.yp[0], -1);
    finish(&s);
}
END_TEST

/* A capacitor between two nodes, each with a resistor to ground: its voltage is what is kept. */
static int floating(double t, const double *y, const double *yp, double *r, double capacitance)
{
    const double current = capacitance * (1 + pow(y[0] - y[1], 2)) * (yp[0] - yp[1]);

    (void)t;
    r[0] = y[0] + current;
    r[1] = y[1] - current;
    return 0;
}

START_TEST(the_null_space_need_not_be_a_variable)
{
    small s = {2, floating, pow(1e-6, _i), .y = {3, 1}};

    start(&s, 1e-7);
    OK(s.solver, firk_make_consistent(s.solver, s.state));
    ck_assert_double_eq_tol(s.y[0], 1, 1e-4);
    ck_assert_double_eq_tol(s.y[0] + s.y[1], 0, 1e-8);
    finish(&s);
}
END_TEST

/* A flow (u, v) with the pressure p and the constraint u + 2 v = t. */
static int flow(double t, const double *y, const double *yp, double *r, double parameter)
{
    (void)parameter;
    r[0] = yp[0] + y[0] + y[2] - 4;
    r[1] = yp[1] + y[1] + 2 * y[2];
    r[2] = y[0] + 2 * y[1] - t;
    return 0;
}

START_TEST(a_flow_is_projected_along_the_pressure_gradient)
{
    small s = {3, flow, .y = {3, 1, 50}, .marks = {1, 1, 2}};

    start(&s, 1e-7);
    OK(s.solver, firk_set_index(s.solver, s.marked));
    expect_failure(&s, firk_advance(s.solver, 1, s.state, NULL), FIRK_ERR_INCONSISTENT, "misses");
    OK(s.solver, firk_find_initial_values(s.solver, NULL, s.state, s.slope));
    ck_assert_double_eq_tol(s.y[0], 2, 1e-8);
    ck_assert_double_eq_tol(s.y[1], -1, 1e-8);
    ck_assert_double_eq_tol(s.y[2], 0.6, 1e-5);
    ck_assert_double_eq_tol(s.yp[0], 1.4, 1e-5);
    OK(s.solver, firk_advance(s.solver, 1, s.state, NULL));
    ck_assert_double_eq_tol(2 * s.y[0] - s.y[1], 8 - 3 * exp(-1), 1e-6);
    finish(&s);
}
END_TEST

START_TEST(an_inconsistent_start_is_refused_and_kept)
{
    small s = {2, diode, 1, .y = {1, 0.7}};

    start(&s, 1e-7);
    expect_failure(&s, firk_advance(s.solver, 1, s.state, NULL), FIRK_ERR_INCONSISTENT,
                   "component 1");
    ck_assert(s.y[0] == 1 && s.y[1] == 0.7);
    finish(&s);
}
END_TEST

START_TEST(no_solution_is_an_error_that_keeps_the_state)
{
    small s = {2, diode, 1, .y = {-1, 0}};

    start(&s, 1e-7);
    ck_assert_int_lt(firk_find_initial_values(s.solver, NULL, s.state, s.slope), 0);
    OK(s.solver, firk_get_vector(s.solver, FIRK_STATE, s.state));
    ck_assert(s.y[0] == -1 && s.y[1] == 0);
    finish(&s);
}
END_TEST

static int decays(double t, const double *y, const double *yp, double *r, double parameter)
{
    (void)t, (void)parameter;
    r[0] = yp[0] + y[0];
    r[1] = yp[1] + y[1];
    return 0;
}

START_TEST(a_wrong_mark_gives_no_false_success)
{
    small s = {2, decays, .y = {1, 1}, .marks = {1, 0}};

    start(&s, 1e-4);
    expect_failure(&s, firk_find_initial_values(s.solver, s.marked, NULL, NULL),
                   FIRK_ERR_INCONSISTENT, "");
    finish(&s);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, poor_guesses_serve_in_any_unit_of_time, 0, 18);
    tcase_add_test(tests, a_given_derivative_fixes_the_state);
    tcase_add_loop_test(tests, the_null_space_need_not_be_a_variable, 0, 3);
    tcase_add_test(tests, a_flow_is_projected_along_the_pressure_gradient);
    tcase_add_test(tests, an_inconsistent_start_is_refused_and_kept);
    tcase_add_test(tests, no_solution_is_an_error_that_keeps_the_state);
    tcase_add_test(tests, a_wrong_mark_gives_no_false_success);
}
