/* Stop times, roots, constraints, projection and monitors. */
#include "harness.h"

START_TEST(an_output_at_the_stop_time_answers_as_the_release_does)
{
    program *p = start(decay, 0, 1, NULL);

    OK(CVodeSetStopTime(p->mem, 0));
    expect_error(p, go(p, 1), CV_ILL_INPUT, "stop time");
    OK(CVodeSetStopTime(p->mem, 1));
    if (FIRK_SUNDIALS_SINCE(6, 6, 1)) {
        ck_assert_int_eq(go(p, 1), CV_TSTOP_RETURN);
        expect(p, 1, exp(-1));
    } else { /* it stays armed */
        expect(p, 1, exp(-1));
        expect(p, 1, exp(-1));
        ck_assert_int_eq(_i ? step(p, 2) : go(p, 2), CV_TSTOP_RETURN);
    }
    ck_assert_double_eq(p->t, 1);
    expect(p, 2, exp(-2));
    finish(p);
}
END_TEST

START_TEST(an_infinite_output_time_goes_to_the_stop_time)
{
    program *p = start(decay, 0, 1, NULL);

    OK(CVodeSetStopTime(p->mem, -2));
    ck_assert_int_eq(go(p, -INFINITY), CV_TSTOP_RETURN);
    ck_assert_double_eq_tol(AT(p->y, 0), exp(2), 1e-4);
    ck_assert_int_eq(go(p, -INFINITY), CV_ILL_INPUT);
    finish(p);
}
END_TEST

START_TEST(a_restart_keeps_the_stop_time)
{
    program *p = start(decay, 0, 1, NULL);

    ck_assert_int_eq(CVodeSetStopTime(p->mem, NAN), CV_ILL_INPUT);
    OK(CVodeSetStopTime(p->mem, 3));
    OK(CVodeReInit(p->mem, 4, p->y));
    ck_assert_int_eq(go(p, 5), CV_ILL_INPUT);
    OK(CVodeReInit(p->mem, 2, p->y));
    ck_assert_int_eq(go(p, 5), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, 3);
    finish(p);
}
END_TEST

static int walled(double t, N_Vector y, N_Vector ydot, void *data)
{
    N_VConst(1, ydot);
    return t > ((program *)data)->parameter ? -1 : 0;
}

START_TEST(a_stop_time_may_fall_inside_a_long_step)
{
    program *p = start(walled, 0, 1, (double[]){0});

    p->parameter = INFINITY;
    OK(CVodeSetInitStep(p->mem, 10));
    expect(p, 1, 1);
    expect_error(p, CVodeSetStopTime(p->mem, 0.5), CV_ILL_INPUT, "behind");
    p->parameter = _i ? 1 : 2;
    OK(CVodeSetStopTime(p->mem, p->parameter));
    if (!_i || !FIRK_SUNDIALS_SINCE(6, 6, 1))
        expect(p, 1, 1);
    ck_assert_int_eq(go(p, 3), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, p->parameter);
    ck_assert_double_eq_tol(AT(p->y, 0), p->t, 1e-9);

    p->parameter = INFINITY;
    expect(p, 3, 3);

    const double told = real(p, CVodeGetCurrentTime);

    ck_assert_double_gt(told, 3);
    ck_assert_int_eq(CVodeSetStopTime(p->mem, (3 + told) / 2), CV_ILL_INPUT);
    finish(p);
}
END_TEST

START_TEST(f_may_fail_beyond_the_output_without_harm)
{
    use_family(_i);

    program *p = start(walled, 0, 1, (double[]){0});

    p->parameter = 1.05;
    OK(CVodeSetInitStep(p->mem, 10) | CVodeSetStopTime(p->mem, 5));
    for (int k = 1; k <= 10; k++)
        expect(p, k / 10.0, k / 10.0);
    ck_assert_int_eq(p->errors, 0);
    expect_error(p, go(p, 1.1), CV_RHSFUNC_FAIL, "right-hand side");
    p->parameter = INFINITY;
    ck_assert_int_eq(go(p, 20), CV_TSTOP_RETURN);
    ck_assert_double_eq(p->t, 5);
    finish(p);
}
END_TEST

static int waves(double t, N_Vector y, double *g, void *data)
{
    ((program *)data)->calls++;
    g[0] = g[1] = sin(AT(y, 0));
    return 0;
}

START_TEST(roots_come_in_order_with_their_directions)
{
    program *p = start(walled, 0, 1, (double[]){0});
    const double pi = acos(-1);
    int found[2];

    p->parameter = INFINITY;
    ck_assert_int_eq(CVodeSetRootDirection(p->mem, found), CV_ILL_INPUT);
    ck_assert_int_eq(CVodeRootInit(p->mem, 2, NULL), CV_ILL_INPUT);
    OK(CVodeSetMaxStep(p->mem, 4));
    OK(CVodeRootInit(p->mem, 2, waves));
    OK(CVodeSetRootDirection(p->mem, (int[]){0, 1}));
    OK(CVodeRootInit(p->mem, 2, waves));
    for (int k = 1; k <= 4; k++) {
        ck_assert_int_eq(go(p, 30), CV_ROOT_RETURN);
        ck_assert_double_eq_tol(p->t, k * pi, 1e-9);
        OK(CVodeGetRootInfo(p->mem, found));
        ck_assert(found[0] == (k % 2 ? -1 : 1) && found[1] == (k % 2 ? 0 : 1));
    }
    ck_assert_int_eq(count(p, CVodeGetNumGEvals), p->calls);
    OK(CVodeRootInit(p->mem, 0, NULL));
    expect(p, 30, 30);
    finish(p);
}
END_TEST

START_TEST(a_root_at_the_output_is_reported_once)
{
    program *p = start(decay, 0, 1, NULL);

    expect(p, 1, exp(-1));
    p->parameter = exp(-1.001);
    OK(CVodeRootInit(p->mem, 1, level));
    ck_assert_int_eq(go(p, 2), CV_ROOT_RETURN);
    ck_assert_double_eq_tol(p->t, 1.001, 1e-5);
    expect(p, p->t, exp(-p->t));
    expect(p, 2, exp(-2));
    finish(p);
}
END_TEST

START_TEST(constraints_are_checked_and_kept)
{
    program *p = start(drift, 0, 1, NULL);
    N_Vector signs = N_VClone(p->y);

    N_VConst(0, signs);
    ck_assert_int_eq(CVodeSetConstraints(p->mem, signs), CV_ILL_INPUT);
    N_VConst(-1, signs);
    OK(CVodeSetConstraints(p->mem, signs));
    ck_assert_int_eq(go(p, 2), CV_ILL_INPUT);
    N_VConst(1, signs);
    OK(CVodeSetConstraints(p->mem, signs));
    N_VDestroy(signs);
    p->parameter = -1;
    ck_assert_int_eq(go(p, 2), CV_CONSTR_FAIL);
    ck_assert_double_ge(AT(p->y, 0), 0);
    ck_assert_double_eq_tol(p->t, 1, 1e-3);
    OK(CVodeSetConstraints(p->mem, NULL));
    ck_assert_int_eq(go(p, 2), CV_SUCCESS);
    ck_assert_double_eq_tol(AT(p->y, 0), -1, 1e-3);
    finish(p);
}
END_TEST

static int rotate(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -AT(y, 1);
    AT(ydot, 1) = AT(y, 0);
    return 0;
}

static int onto_circle(double t, N_Vector y, N_Vector correction, double tolerance, N_Vector error,
                       void *data)
{
    program *p = data;

    p->calls++;
    ck_assert_double_eq(tolerance, 0.25);
    N_VScale(1 / sqrt(N_VDotProd(y, y)) - 1, y, correction);
    return (int)p->parameter;
}

START_TEST(projection_runs_as_often_as_asked)
{
    program *p = start(rotate, 0, 2, (double[]){1, 0});

    ck_assert_int_eq(CVodeSetProjFn(p->mem, NULL), CV_ILL_INPUT);
    OK(CVodeSetProjFn(p->mem, onto_circle));
    OK(CVodeSetEpsProj(p->mem, 0.25) | CVodeSetProjErrEst(p->mem, SUNTRUE));
    OK(CVodeSetMaxNumProjFails(p->mem, 3) | CVodeSetProjFailEta(p->mem, 0.5));
    OK(CVodeSetProjFrequency(p->mem, _i));
    for (int k = 0; k < 12; k++) {
        OK(step(p, 100));
        if (_i == 1)
            ck_assert_double_eq_tol(N_VDotProd(p->y, p->y), 1, 1e-15);
    }
    ck_assert_int_eq(p->calls, _i ? 12 / _i : 0);
    ck_assert_int_eq(count(p, CVodeGetNumProjEvals), p->calls);

    OK(CVodeSetProjFrequency(p->mem, -1));
    p->parameter = 1;
    ck_assert_int_eq(step(p, 100), CV_REPTD_PROJFUNC_ERR);
    ck_assert_int_gt(count(p, CVodeGetNumProjFails), 0);
    p->parameter = -1;
    ck_assert_int_eq(step(p, 100), CV_PROJFUNC_FAIL);
    finish(p);
}
END_TEST

static int watch(void *mem, void *data)
{
    program *p = data;

    ck_assert_int_eq(count(p, CVodeGetNumSteps), 3 * (long)++p->parameter);
    OK(CVodeSetMaxStep(mem, 1e-3));
    if (p->parameter == 4)
        OK(CVodeSetStopTime(mem, real(p, CVodeGetCurrentTime) + 1e-4));
    return -1;
}

START_TEST(a_monitor_reads_and_steers_the_run)
{
    program *p = start(decay, 0, 1, NULL);

    OK(CVodeSetMonitorFn(p->mem, watch));
    ck_assert_int_eq(CVodeSetMonitorFrequency(p->mem, -1), CV_ILL_INPUT);
    OK(CVodeSetMonitorFrequency(p->mem, 3));
    ck_assert_int_eq(go(p, 100), CV_TSTOP_RETURN);
    ck_assert_int_eq(count(p, CVodeGetNumSteps), 13);
    finish(p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_output_at_the_stop_time_answers_as_the_release_does, 0, 2);
    tcase_add_test(tests, an_infinite_output_time_goes_to_the_stop_time);
    tcase_add_test(tests, a_restart_keeps_the_stop_time);
    tcase_add_loop_test(tests, a_stop_time_may_fall_inside_a_long_step, 0, 2);
    tcase_add_loop_test(tests, f_may_fail_beyond_the_output_without_harm, 0, FAMILIES);
    tcase_add_test(tests, roots_come_in_order_with_their_directions);
    tcase_add_test(tests, a_root_at_the_output_is_reported_once);
    tcase_add_test(tests, constraints_are_checked_and_kept);
    tcase_add_loop_test(tests, projection_runs_as_often_as_asked, 0, 4);
    tcase_add_test(tests, a_monitor_reads_and_steers_the_run);
}
