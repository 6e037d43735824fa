/* What programs change between calls, without a restart. */
#include "harness.h"

/* y' = u, with an input u that the program holds for a while, changes, and holds again. */
START_TEST(a_change_of_f_between_calls_counts_from_the_last_output)
{
    use_family(_i);

    program *p = start(drift, 0, 1, (double[]){0});
    double exact = 0;

    for (int k = 1; k <= 30; k++) {
        p->parameter = k < 4 ? 1 : k < 15 ? -2 : k;
        exact += p->parameter;
        expect(p, k, exact);
    }
    ck_assert_int_eq(count(p, CVodeGetNumRhsEvals) + count(p, CVodeGetNumLinRhsEvals), p->calls);
    finish(p);
}
END_TEST

START_TEST(many_outputs_cost_few_calls_of_f)
{
    program *p = start(decay, 0, 1, NULL);

    for (int k = 1; k <= 10000; k++)
        expect(p, k * 1e-3, exp(-k * 1e-3));
    ck_assert_int_lt(p->calls, 1500);
    finish(p);
}
END_TEST

/* y' = -1 from y(0) = 2, with an output at t = 1 inside a step that reaches far beyond. */
static program *start_long_step(int family, CVRhsFn f)
{
    use_family(family);

    program *p = start(f, 0, 1, (double[]){2});

    p->parameter = -1;
    OK(CVodeSetInitStep(p->mem, 100));
    expect(p, 1, 1);
    ck_assert_double_eq(real(p, CVodeGetCurrentTime), 100);
    OK(CVodeSetInitStep(p->mem, 0));
    return p;
}

START_TEST(new_user_data_counts_at_once_however_dense_the_outputs)
{
    program *p = start_long_step(_i, drift);
    program other = {.parameter = 3};

    for (int k = 1; k <= 1000; k++)
        expect(p, 1 + k * 1e-4, 1 - k * 1e-4);
    OK(CVodeSetUserData(p->mem, &other));
    expect(p, 1.2, 0.9 + 0.3);
    finish(p);
}
END_TEST

static int dented(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -1 + exp(-1e4 * (t - 3) * (t - 3));
    return 0;
}

START_TEST(a_new_step_limit_catches_what_the_last_step_passed_over)
{
    program *p = start_long_step(_i, dented);

    OK(CVodeSetMaxStep(p->mem, 0.01));
    expect(p, 4, -2 + 0.01 * sqrt(acos(-1)));
    finish(p);
}
END_TEST

START_TEST(a_new_constraint_is_held_against_the_last_output)
{
    program *p = start_long_step(_i, drift);

    N_VConst(1, p->y);
    OK(CVodeSetConstraints(p->mem, p->y));
    expect(p, 1.5, 0.5);
    ck_assert_int_eq(go(p, 3), CV_CONSTR_FAIL);
    ck_assert_double_eq_tol(p->t, 2, 1e-2);
    finish(p);
}
END_TEST

START_TEST(tighter_tolerances_hold_from_the_last_output)
{
    use_family(_i);

    program *p = start(decay, 0, 1, NULL);

    OK(CVodeSStolerances(p->mem, 1e-2, 1e-2));
    while (p->t < 1 || real(p, CVodeGetCurrentTime) < p->t + 0.3)
        OK(go(p, p->t + 0.01));

    const double exact = AT(p->y, 0) * exp(-0.3);

    OK(CVodeSStolerances(p->mem, 1e-11, 1e-13));
    OK(go(p, p->t + 0.3));
    ck_assert_double_eq_tol(AT(p->y, 0), exact, 1e-10);
    finish(p);
}
END_TEST

START_TEST(settings_that_are_only_repeated_cost_no_steps)
{
    program *plain = start(decay, 0, 1, NULL), *p = start(decay, 0, 1, NULL);

    OK(CVodeSetMaxStep(plain->mem, 0.5));
    for (int k = 1; k <= 300; k++) {
        OK(CVodeSStolerances(p->mem, 1e-6, 1e-9) | CVodeSetMaxStep(p->mem, 0.5));
        OK(CVodeSetUserData(p->mem, p) | CVodeSetMaxNumSteps(p->mem, 1000));
        expect(plain, k * 0.01, exp(-k * 0.01));
        expect(p, k * 0.01, exp(-k * 0.01));
    }
    ck_assert_int_eq(count(p, CVodeGetNumSteps), count(plain, CVodeGetNumSteps));
    finish(plain);
    finish(p);
}
END_TEST

static int heated(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = (((program *)data)->parameter > 0.5) - AT(y, 0);
    return 0;
}

/* The heater runs until y = 0.6 and rests until y = 0.4. Each phase lasts ln 1.5. */
START_TEST(a_thermostat_may_switch_at_roots_without_restarts)
{
    use_family(_i);

    program *p = start(heated, 0, 1, (double[]){0.4});

    p->parameter = 0.6;
    OK(CVodeRootInit(p->mem, 1, level));
    for (int k = 1; k <= 20; k++) {
        ck_assert_int_eq(go(p, 100), CV_ROOT_RETURN);
        ck_assert_double_eq_tol(p->t, k * log(1.5), k * 1e-5);
        p->parameter = 1 - p->parameter;
    }
    finish(p);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_change_of_f_between_calls_counts_from_the_last_output, 0,
                        FAMILIES);
    tcase_add_test(tests, many_outputs_cost_few_calls_of_f);
    tcase_add_loop_test(tests, new_user_data_counts_at_once_however_dense_the_outputs, 0, FAMILIES);
    tcase_add_loop_test(tests, a_new_step_limit_catches_what_the_last_step_passed_over, 0,
                        FAMILIES);
    tcase_add_loop_test(tests, a_new_constraint_is_held_against_the_last_output, 0, FAMILIES);
    tcase_add_loop_test(tests, tighter_tolerances_hold_from_the_last_output, 0, FAMILIES);
    tcase_add_loop_test(tests, a_thermostat_may_switch_at_roots_without_restarts, 0, FAMILIES);
    tcase_add_test(tests, settings_that_are_only_repeated_cost_no_steps);
}
