/* The error estimate, and the choice of step, stage count and factors, where they are hard. */
#include "stage/fixture.h"

#include <math.h>

static const double start[] = {1, 0};
static const double pi = 3.14159265358979323846;

static int decay(double t, N_Vector y, N_Vector f, void *data)
{
    (void)t, (void)data;
    NV_Ith_S(f, 0) = -NV_Ith_S(y, 0);
    return 0;
}

/* Long steps lose a factor of 30 each, and Gauss sees the same defect at both of their ends. */
START_TEST(a_decay_keeps_its_relative_accuracy)
{
    run r = run_start(decay, NULL, 1, start, 1, "method=%s stages=%d", family_names[_i % 4],
                      3 + _i / 4);

    ck_assert_int_eq(firk_set_tolerances(r.solver, 1e-6, 0), FIRK_OK);
    run_to(&r, 12);
    ck_assert_double_eq_tol(r.y[0] / exp(-12), 1, 3e-5);
    run_end(&r);
}
END_TEST

static double decay_error(int family, int s, double tolerance)
{
    run r =
        run_start(decay, NULL, 1, start, tolerance, "method=%s stages=%d", family_names[family], s);

    run_to(&r, 1);
    const double error = fabs(r.y[0] - exp(-1));
    run_end(&r);
    return error;
}

START_TEST(the_lowest_orders_follow_the_tolerance)
{
    const int s = _i == FIRK_GAUSS ? 1 : 2;

    for (int asked = 3; asked <= 9; asked += 2)
        ck_assert_double_le(decay_error(_i, s, pow(10, -asked)), 3 * pow(10, -asked));
}
END_TEST

/* Steps of sqrt(2 tol) leave Euler's method an error of h / 2e at t = 1. */
START_TEST(first_order_methods_gain_half_a_digit_a_decade)
{
    for (int asked = 2; asked <= 8; asked += 2)
        ck_assert_double_le(decay_error(_i ? FIRK_RADAU_IA : FIRK_RADAU, 1, pow(10, -asked)),
                            pow(10, -0.5 * asked));
}
END_TEST

static int rectified(double t, N_Vector y, N_Vector f, void *data)
{
    (void)y, (void)data;
    NV_Ith_S(f, 0) = fabs(sin(t));
    return 0;
}

/* Now and then a kink hides from any estimate, so the bound is on the mean over tolerances. */
START_TEST(an_undeclared_kink_costs_at_most_a_digit)
{
    const int runs = 40;
    const int kinks = 10;
    double lost = 0;

    for (int k = 0; k < runs; k++) {
        const double tolerance = pow(10, -4 - 0.15 * k);
        run r = run_start(rectified, NULL, 1, start, tolerance, "method=%s", family_names[_i]);
        run_to(&r, (kinks + 0.5) * pi);
        lost += log10(fabs(r.y[0] - (2 * kinks + 2)) / ((1 + r.y[0]) * tolerance * kinks));
        run_end(&r);
    }
    ck_assert_double_le(lost / runs, 1);
}
END_TEST

static long oscillator_work(const char *options, double tolerance, long *stages)
{
    run r = run_start(oscillator, NULL, 2, start, tolerance, "%s", options);

    run_to(&r, 100);
    ck_assert_double_eq_tol(r.y[0], cos(100), 100 * tolerance);
    const long work = run_count(&r, FIRK_RHS_EVALS);
    *stages = run_count(&r, FIRK_STAGES);
    run_end(&r);
    return work;
}

START_TEST(a_tight_tolerance_gets_more_stages_and_less_work_than_three_would_do)
{
    long stages = 0;
    const long with_three = oscillator_work("stages=3", 1e-11, &stages);

    ck_assert_int_lt(4 * oscillator_work("", 1e-11, &stages), with_three);
    ck_assert_int_ge(stages, 7);
}
END_TEST

START_TEST(the_stage_count_follows_a_change_of_tolerance)
{
    run r = run_start(oscillator, NULL, 2, start, 1e-2, "max_step=0.05");

    run_to(&r, 10);
    const long before = run_count(&r, FIRK_STAGES);
    ck_assert_int_eq(firk_set_tolerances(r.solver, 1e-12, 1e-12), FIRK_OK);
    ck_assert_int_eq(firk_set_options(r.solver, "max_step=unlimited"), FIRK_OK);
    run_to(&r, 100);
    ck_assert_int_eq(before, 3);
    ck_assert_int_ge(run_count(&r, FIRK_STAGES), 7);
    run_end(&r);
}
END_TEST

enum {
    POINTS = 300
};

/* The heat equation between two cold walls, on a grid of unit spacing. */
static int heat(double t, N_Vector y, N_Vector f, void *data)
{
    const double *u = NV_DATA_S(y);

    (void)t, (void)data;
    for (int i = 0; i < POINTS; i++)
        NV_Ith_S(f, i) = (i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < POINTS ? u[i + 1] : 0);
    return 0;
}

/* Taken as dense, its Jacobian is dear and never changes, and its factors are dear too. */
START_TEST(dear_factors_and_jacobians_serve_many_steps)
{
    const double angle = pi / (POINTS + 1);
    const double rate = 2 - 2 * cos(angle);
    double u[POINTS];

    for (int i = 0; i < POINTS; i++)
        u[i] = sin((i + 1) * angle);
    run r = run_start(heat, NULL, POINTS, u, 1e-9, "stages=3 system=%s", _i ? "single" : "split");
    run_to(&r, 5 / rate);
    ck_assert_double_eq_tol(r.y[POINTS / 2], u[POINTS / 2] * exp(-5), 1e-8);
    ck_assert_int_le(3 * run_count(&r, FIRK_LINEAR_SETUPS), run_count(&r, FIRK_STEPS));
    ck_assert_int_le(run_count(&r, FIRK_JACOBIANS), run_count(&r, FIRK_LINEAR_SETUPS));
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_decay_keeps_its_relative_accuracy, 0, 4 * 7);
    tcase_add_loop_test(tests, the_lowest_orders_follow_the_tolerance, 0, 4);
    tcase_add_loop_test(tests, first_order_methods_gain_half_a_digit_a_decade, 0, 2);
    tcase_add_loop_test(tests, an_undeclared_kink_costs_at_most_a_digit, 0, 4);
    tcase_add_test(tests, a_tight_tolerance_gets_more_stages_and_less_work_than_three_would_do);
    tcase_add_test(tests, the_stage_count_follows_a_change_of_tolerance);
    tcase_add_loop_test(tests, dear_factors_and_jacobians_serve_many_steps, 0, 2);
}
