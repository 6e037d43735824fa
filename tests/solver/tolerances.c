/* What the tolerances mean, and the ways of giving them. */
#define _GNU_SOURCE
#include "solver/fixture.h"

#include <fenv.h>

EQUATIONS(stiff_sine)
{
    out[0] = -1e6 * (y[0] - sin(t)) + cos(t);
    return 0;
}

START_TEST(outputs_between_long_stiff_steps_meet_the_tolerance)
{
    run *r = start(families[_i], (problem){.f = stiff_sine, .n = 1});

    set_tolerances(r, 1e-8, 1e-8);
    for (int k = 1; k <= 1000; k++) {
        reach(r, k / 100.0);
        expect_value(r, 0, sin(r->t), 10);
    }
    finish(r);
}
END_TEST

EQUATIONS(transfer)
{
    out[0] = -y[0];
    out[1] = y[0];
    return 0;
}

static run *start_transfer(int index, double second)
{
    const vector_kind kind = index / FAMILIES;
    run *r = start(families[index % FAMILIES],
                   (problem){.f = transfer, .n = 2, .y0 = (double[]){1, second}, .kind = kind});

    ok(r, firk_set_options(r->solver, kind == MANY ? "linear=krylov" : ""));
    return r;
}

START_TEST(either_tolerance_may_be_zero_unless_nothing_is_left)
{
    run *r = start_transfer(_i, 0);

    set_tolerances(r, 1e-6, 0);
    expect(r, advance(r, 5), FIRK_ERR_WEIGHTS, r->problem.kind == MANY ? "atol" : "component 1");
    restart(r, 0, (double[]){1, 1});
    reach(r, 5);
    expect_value(r, 0, exp(-5), 10);
    expect_value(r, 1, 2 - exp(-5), 10);

    set_tolerances(r, 0, 1e-8);
    restart(r, 0, (double[]){1, 0});
    reach(r, 5);
    expect_value(r, 0, exp(-5), 10);
    finish(r);
}
END_TEST

START_TEST(accuracy_beyond_double_precision_is_refused)
{
    run *r = start_transfer(_i, 1e6);

    set_tolerances(r, 0, 1e-12);
    expect(r, advance(r, 1), FIRK_ERR_TOLERANCE, r->problem.kind == MANY ? "raise" : "component 1");
    ok(r, firk_get_vector(r->solver, FIRK_ERROR_WEIGHTS, r->y));
    ck_assert_double_eq_tol(N_VMin(r->y), 1e12, 1);
    set_tolerances(r, 1e-15, 1e-15);
    reach(r, 1);
    expect_value(r, 0, exp(-1), 100);
    ck_assert_int_lt(count(r, FIRK_STEPS), 2000);
    finish(r);
}
END_TEST

static int usual_weights(N_Vector y, N_Vector weights, void *data)
{
    run *r = data;

    read_vector(y, r->in);
    write_vector(weights, (double[]){1 / (r->rtol * fabs(r->in[0]) + 1e-12),
                                     1 / (r->rtol * fabs(r->in[1]) + 1e-3)});
    return 0;
}

START_TEST(a_vector_and_a_callback_give_the_weights_that_they_state)
{
    for (int by_callback = 0; by_callback <= 1; by_callback++) {
        run *r = start_transfer(_i, 0);
        N_Vector v = vector_of(r, (double[]){1e-12, 1e-3});
        double state[2], weights[2], error[2];

        r->atol = 1e-12;
        ok(r, firk_set_vector_tolerances(r->solver, r->rtol, v));
        if (by_callback)
            ok(r, firk_set_weights(r->solver, usual_weights));
        N_VConst(NAN, v);
        reach(r, 12);
        expect_value(r, 0, exp(-12), 100);

        ok(r, firk_get_vector(r->solver, FIRK_STATE, v));
        read_vector(v, state);
        ok(r, firk_get_vector(r->solver, FIRK_ERROR_WEIGHTS, v));
        read_vector(v, weights);
        ok(r, firk_get_vector(r->solver, FIRK_LOCAL_ERROR, v));
        read_vector(v, error);
        ck_assert_double_eq_tol(weights[0] * (1e-6 * state[0] + 1e-12), 1, 1e-14);
        ck_assert_double_eq_tol(weights[1] * (1e-6 * state[1] + 1e-3), 1, 1e-14);
        ck_assert(error[0] != 0 && fabs(error[0]) * weights[0] < 10);
        finish(r);
    }
}
END_TEST

START_TEST(wrong_tolerances_change_nothing)
{
    run *r = start_transfer(0, 0);

    expect(r, firk_set_tolerances(r->solver, -1, 1), FIRK_ERR_ARGUMENT, "rtol");
    expect(r, firk_set_tolerances(r->solver, 0, 0), FIRK_ERR_ARGUMENT, "both 0");
    expect(r, firk_set_vector_tolerances(r->solver, 1, vector_of(r, (double[]){1, -1})),
           FIRK_ERR_ARGUMENT, "component 1 of atol is negative");
    expect(r, firk_set_vector_tolerances(r->solver, 0, vector_of(r, (double[]){0, 1})),
           FIRK_ERR_ARGUMENT, "component 0 of atol is 0");
    expect(r, firk_set_vector_tolerances(r->solver, 1, NULL), FIRK_ERR_ARGUMENT, "atol is NULL");
    expect(r, firk_set_weights(r->solver, NULL), FIRK_ERR_ARGUMENT, "NULL");
    ok(r, firk_get_vector(r->solver, FIRK_ERROR_WEIGHTS, r->y));
    read_vector(r->y, r->v);
    ck_assert_double_eq_tol(r->v[0] * (1e-6 + 1e-9), 1, 1e-14);
    ck_assert_double_eq_tol(r->v[1] * 1e-9, 1, 1e-14);
    finish(r);
}
END_TEST

EQUATIONS(first_component)
{
    out[0] = y[0];
    return 0;
}

/* Where traps cannot be switched on, the sticky flags still tell. */
START_TEST(legal_input_raises_no_floating_point_exception)
{
    const int faults = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    const problem problems[] = {decay(2), {.f = decay(2).f, .n = 2}, robertson(), oscillator()};

    for (int k = 0; k < 2 * LENGTH(problems); k++) {
        run *r = start(forms[_i], problems[k / 2]);

        r->a = 0;
        if (k % 2)
            set_roots(r, 1, first_component, NULL);
        feclearexcept(faults);
#ifdef __GLIBC__
        feenableexcept(faults);
#endif
        while (advance(r, 10) == FIRK_ROOT)
            continue;
        ck_assert_int_eq(fetestexcept(faults), 0);
        ck_assert(r->t == 10);
        if (k < 4)
            ck_assert(r->v[0] == (k < 2) && count(r, FIRK_STEPS) <= 10);
        fesetenv(FE_DFL_ENV);
        finish(r);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    const int variants = FAMILIES * VECTOR_KINDS;

    tcase_add_loop_test(tests, outputs_between_long_stiff_steps_meet_the_tolerance, 0, FAMILIES);
    tcase_add_loop_test(tests, either_tolerance_may_be_zero_unless_nothing_is_left, 0, variants);
    tcase_add_loop_test(tests, accuracy_beyond_double_precision_is_refused, 0, variants);
    tcase_add_loop_test(tests, a_vector_and_a_callback_give_the_weights_that_they_state, 0,
                        variants);
    tcase_add_test(tests, wrong_tolerances_change_nothing);
    tcase_add_loop_test(tests, legal_input_raises_no_floating_point_exception, 0, FORMS);
}
