/* Small inputs that have broken other stiff solvers, in each family. */
#include "harness.h"

#include <fenv.h>

/* Defines a scalar right-hand side from an expression in t, u and the program's parameter a. */
#define SCALAR(name, expression)                                                                   \
    static int name(double t, N_Vector y, N_Vector ydot, void *data)                               \
    {                                                                                              \
        program *p = data;                                                                         \
        const double u = AT(y, 0), a = p->parameter;                                               \
                                                                                                   \
        (void)u, (void)a;                                                                          \
        p->calls++;                                                                                \
        AT(ydot, 0) = expression;                                                                  \
        return 0;                                                                                  \
    }

SCALAR(soon_nan, t == 0 ? 1 : NAN)
SCALAR(square, (u * u))
SCALAR(pole, 1 / (t - 1))
SCALAR(growth, u)
SCALAR(scaled_decay, -u / a)
SCALAR(sawtooth, t - a)
SCALAR(cubic, 3 * t * t + 12 * t - 4)
SCALAR(falling, -1)
SCALAR(pulse, t > 20 && t < 20.1 ? 1e4 : 0)
SCALAR(stiff_sine, -1e6 * (u - sin(t)) + cos(t))
SCALAR(fast_decay, -50 * u)

static program *start_scalar(int family, CVRhsFn f, double t0, double y0)
{
    use_family(family);
    return start(f, t0, 1, &y0);
}

static void expect_root(program *p, double t_out, double t, double tolerance)
{
    ck_assert_int_eq(go(p, t_out), CV_ROOT_RETURN);
    ck_assert_double_eq_tol(p->t, t, tolerance);
}

START_TEST(nan_from_f_ends_at_the_start)
{
    program *p = start_scalar(_i, soon_nan, 0, 3);

    expect_error(p, go(p, 1), CV_CONV_FAILURE, "right-hand side");
    ck_assert(p->t == 0 && AT(p->y, 0) == 3 && p->calls < 1000);
    finish(p);
}
END_TEST

START_TEST(what_is_not_finite_is_named)
{
    program *p = start_scalar(_i, drift, 0, 1);

    expect_error(p, go(p, NAN), CV_ILL_INPUT, "tout");
    expect_error(p, go(p, INFINITY), CV_ILL_INPUT, "out");
    expect_error(p, CVodeSStolerances(p->mem, NAN, 1), CV_ILL_INPUT, "rtol");
    p->parameter = INFINITY;
    expect_error(p, go(p, 1), CV_CONV_FAILURE, "component 0");
    AT(p->y, 0) = NAN;
    expect_error(p, CVodeReInit(p->mem, 0, p->y), CV_ILL_INPUT, "y0");
    finish(p);
}
END_TEST

START_TEST(singularities_end_in_bounded_work)
{
    program *p = start_scalar(_i, square, 0, 1);

    OK(CVodeSetMaxNumSteps(p->mem, -1));
    ck_assert_int_lt(go(p, 2), 0);
    ck_assert_double_eq_tol(p->t, 1, 1e-3);
    finish(p);

    p = start_scalar(_i, pole, 1 + 1e-15, 0);
    go(p, 1 + 1e-12);
    ck_assert_int_lt(p->calls, 50000);
    finish(p);
}
END_TEST

static int bounded_growth(double t, N_Vector y, N_Vector ydot, void *data)
{
    ck_assert_double_le(t, 1e-4);
    N_VScale(2, y, ydot);
    return 0;
}

START_TEST(stop_times_are_met_exactly_and_never_passed)
{
    program *p = start_scalar(_i, bounded_growth, 0, 1);

    ck_assert_int_eq(go(p, 0), CV_TOO_CLOSE);
    OK(CVodeSetStopTime(p->mem, 1e-4));
    expect(p, 0.5e-4, exp(1e-4));
    ck_assert_int_eq(go(p, 1), CV_TSTOP_RETURN);
    ck_assert_double_eq_tol(AT(p->y, 0), exp(2e-4), 1e-9);
    finish(p);

    p = start_scalar(_i, drift, 0, 1);
    OK(CVodeSetInitStep(p->mem, 1) | CVodeSetMaxStep(p->mem, 1));
    OK(CVodeSetStopTime(p->mem, 2 + 1e-15));
    ck_assert_int_eq(go(p, 3), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, 2 + 1e-15);
    OK(CVodeSetStopTime(p->mem, 4));
    ck_assert_int_eq(go(p, 4), OUTPUT_AT_STOP);
    if (OUTPUT_AT_STOP == CV_SUCCESS)
        ck_assert_int_eq(go(p, 5), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, 4);
    expect(p, 5, 1);
    finish(p);
}
END_TEST

START_TEST(time_may_run_backward)
{
    program *p = start_scalar(_i, growth, 1, exp(1));

    p->parameter = 1.5;
    OK(CVodeRootInit(p->mem, 1, level));
    for (int k = 9; k >= 0; k--) {
        if (k == 4)
            expect_root(p, 0.4, log(1.5), 1e-5);
        expect(p, k / 10.0, exp(k / 10.0));
    }
    finish(p);
}
END_TEST

static double root_scale;

static int scaled_level(double t, N_Vector y, double *g, void *data)
{
    g[0] = root_scale * (AT(y, 0) - 0.5 / root_scale);
    return 0;
}

START_TEST(scales_do_not_matter)
{
    static const double cases[][3] = {
        {0, 1e-30, 1}, {0, 1e30, 1}, {0, 1, 1e-100}, {0, 1, 1e100}, {1e9, 1, 1}};

    for (int c = 0; c < 5; c++) {
        const double t0 = cases[c][0], time = cases[c][1], size = cases[c][2];
        program *p = start_scalar(_i, scaled_decay, t0, size);

        p->parameter = time;
        root_scale = 1 / size;
        OK(CVodeSStolerances(p->mem, 1e-6, 1e-9 * size));
        OK(CVodeRootInit(p->mem, 1, scaled_level));
        expect_root(p, t0 + time, t0 + time * log(2), 1e-4 * time);
        OK(go(p, t0 + time));
        ck_assert_double_eq_tol(AT(p->y, 0) / size, exp(-1), 1e-5);
        finish(p);
    }
}
END_TEST

static int at_one(double t, N_Vector y, double *g, void *data)
{
    g[0] = AT(y, 0) - 1;
    return 0;
}

START_TEST(outputs_root_and_stop_come_in_time_order)
{
    program *p = start_scalar(_i, drift, 0, 0);
    int flag = 0, roots = 0, k = 1;

    p->parameter = 1;
    OK(CVodeRootInit(p->mem, 1, at_one) | CVodeSetStopTime(p->mem, 1.5));
    while (flag != CV_TSTOP_RETURN) {
        const double before = p->t;

        flag = go(p, k / 10.0);
        ck_assert(flag >= 0 && p->t >= before);
        ck_assert_double_eq_tol(p->t,
                                flag == 0                ? k / 10.0
                                : flag == CV_ROOT_RETURN ? 1
                                                         : 1.5,
                                1e-12);
        roots += flag == CV_ROOT_RETURN;
        k += flag == CV_SUCCESS;
    }
    ck_assert(roots == 1 && k == (OUTPUT_AT_STOP == CV_SUCCESS ? 16 : 15));
    finish(p);
}
END_TEST

START_TEST(restarts_follow_a_sawtooth)
{
    program *p = start_scalar(_i, sawtooth, 0, 0);

    for (int k = 1; k <= 10; k++) {
        OK(CVodeSetStopTime(p->mem, k));
        ck_assert_int_eq(go(p, k), OUTPUT_AT_STOP);
        ck_assert_double_eq_tol(AT(p->y, 0), k / 2.0, 5e-6 * k);
        OK(CVodeReInit(p->mem, p->parameter = k, p->y));
    }
    finish(p);
}
END_TEST

static int positive_part(double t, N_Vector y, double *g, void *data)
{
    g[0] = fmax(AT(y, 0), 0);
    return 0;
}

START_TEST(roots_are_neither_lost_nor_repeated)
{
    program *p = start_scalar(_i, cubic, -8, -120);

    OK(CVodeRootInit(p->mem, 1, level));
    for (int root = -6; root <= 2; root += 4)
        expect_root(p, 4, root, 1e-4);
    expect(p, 4, 120);
    finish(p);

    p = start_scalar(_i, falling, 0, 1);
    OK(CVodeRootInit(p->mem, 1, positive_part));
    expect_root(p, 2, 1, 1e-6);
    expect(p, 2, -1);
    finish(p);
}
END_TEST

START_TEST(a_step_limit_or_stop_times_catch_a_pulse)
{
    program *p = start_scalar(_i, pulse, 0, 0);

    OK(CVodeSetMaxStep(p->mem, 0.05) | CVodeSetMaxNumSteps(p->mem, 10000));
    expect(p, 100, 1000);
    finish(p);

    p = start_scalar(_i, pulse, 0, 0);
    for (int edge = 0; edge < 2; edge++) {
        OK(CVodeSetStopTime(p->mem, edge ? 20.1 : 20));
        ck_assert_int_eq(go(p, 100), CV_TSTOP_RETURN);
        OK(CVodeReInit(p->mem, p->t, p->y));
    }
    expect(p, 100, 1000);
    finish(p);
}
END_TEST

START_TEST(interpolated_outputs_meet_the_tolerance)
{
    program *p = start_scalar(_i, stiff_sine, 0, 0);

    OK(CVodeSStolerances(p->mem, 1e-8, 1e-8));
    for (int k = 1; k <= 1000; k++) {
        OK(go(p, k / 100.0));
        ck_assert_double_eq_tol(AT(p->y, 0), sin(p->t), 1e-7 * (1 + fabs(sin(p->t))));
    }
    finish(p);
}
END_TEST

START_TEST(no_output_breaks_a_constraint)
{
    program *p = start_scalar(_i, fast_decay, 0, 1);

    OK(CVodeSStolerances(p->mem, 1e-3, 1e-2) | CVodeSetConstraints(p->mem, p->y));
    for (int k = 1; k <= 500; k++) {
        OK(go(p, k / 100.0));
        ck_assert_double_ge(AT(p->y, 0), 0);
    }
    finish(p);
}
END_TEST

static int transfer(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -AT(y, 0);
    AT(ydot, 1) = AT(y, 0);
    return 0;
}

/* The Jacobian has a zero column, and the last case has states of very different sizes. */
START_TEST(either_tolerance_may_be_zero)
{
    static const double cases[][4] = {
        {1, 0, 1e-6, 0}, {1, 1, 1e-6, 0}, {1, 0, 0, 1e-8}, {1e-20, 1e20, 1e-6, 0}};

    use_family(_i);
    for (int c = 0; c < 4; c++) {
        program *p = start(transfer, 0, 2, cases[c]);

        OK(CVodeSStolerances(p->mem, cases[c][2], cases[c][3]));
        if (c == 0) {
            expect_error(p, go(p, 1), CV_ILL_INPUT, "component 1");
        } else {
            OK(go(p, 1));
            ck_assert_double_eq_tol(AT(p->y, 0) / cases[c][0], exp(-1), 1e-5);
        }
        finish(p);
    }
}
END_TEST

START_TEST(rest_raises_no_floating_point_exception)
{
    program *p = start_scalar(_i, drift, 0, 1);

    feclearexcept(FE_ALL_EXCEPT);
    for (int k = 1; k <= 10; k++)
        expect(p, k, 1);
    ck_assert_int_eq(fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW), 0);
    ck_assert_int_lt(count(p, CVodeGetNumSteps), 20);
    finish(p);
}
END_TEST

static int fragile(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -AT(y, 0) * AT(y, 0);
    return t > ((program *)data)->parameter ? -1 : 0;
}

START_TEST(a_restarted_handle_equals_a_fresh_one)
{
    program *p = start_scalar(_i, fragile, 0, 1);
    double first = 0;

    for (int k = 0; k < 1000; k++) {
        p->parameter = k % 3 == 1 ? 0.5 : INFINITY;
        ck_assert_int_eq(go(p, 1), k % 3 == 1 ? CV_RHSFUNC_FAIL : CV_SUCCESS);
        first = k == 0 ? AT(p->y, 0) : first;
        ck_assert(k % 3 == 1 || AT(p->y, 0) == first);
        AT(p->y, 0) = 1;
        OK(CVodeReInit(p->mem, 0, p->y));
    }
    finish(p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nan_from_f_ends_at_the_start, 0, FAMILIES);
    tcase_add_loop_test(tests, what_is_not_finite_is_named, 0, FAMILIES);
    tcase_add_loop_test(tests, singularities_end_in_bounded_work, 0, FAMILIES);
    tcase_add_loop_test(tests, stop_times_are_met_exactly_and_never_passed, 0, FAMILIES);
    tcase_add_loop_test(tests, time_may_run_backward, 0, FAMILIES);
    tcase_add_loop_test(tests, scales_do_not_matter, 0, FAMILIES);
    tcase_add_loop_test(tests, outputs_root_and_stop_come_in_time_order, 0, FAMILIES);
    tcase_add_loop_test(tests, restarts_follow_a_sawtooth, 0, FAMILIES);
    tcase_add_loop_test(tests, roots_are_neither_lost_nor_repeated, 0, FAMILIES);
    tcase_add_loop_test(tests, a_step_limit_or_stop_times_catch_a_pulse, 0, FAMILIES);
    tcase_add_loop_test(tests, interpolated_outputs_meet_the_tolerance, 0, FAMILIES);
    tcase_add_loop_test(tests, no_output_breaks_a_constraint, 0, FAMILIES);
    tcase_add_loop_test(tests, either_tolerance_may_be_zero, 0, FAMILIES);
    tcase_add_loop_test(tests, rest_raises_no_floating_point_exception, 0, FAMILIES);
    tcase_add_loop_test(tests, a_restarted_handle_equals_a_fresh_one, 0, FAMILIES);
}
