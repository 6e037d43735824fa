/* Bad input and failing callbacks end in a clear error, and lose nothing. */
#include "network.h"

#include <string.h>

static int verdict; /* what f returns while a differs from 2 */

EQUATIONS(decays_at_a)
{
    out[0] = -r->a * y[0];
    return r->a == 2 ? 0 : verdict;
}

static run *start_decay(const char *options)
{
    run *r = start(options, (problem){decays_at_a, .n = 1, (const double[]){1}});

    r->a = 2;
    r->b = 2;
    verdict = 0;
    return r;
}

static int unit_cost(UNUSED int k, UNUSED double t, UNUSED N_Vector y, N_Vector by_y,
                     UNUSED double *by_p, UNUSED void *data)
{
    N_VAddConst(by_y, 1, by_y);
    return verdict;
}

static int late_integrand(double t, N_Vector y, UNUSED N_Vector yp, N_Vector out, UNUSED void *data)
{
    N_VScale(t > 0.5 && verdict == 2 ? NAN : 1, y, out);
    return t > 0.5 && verdict != 2 ? verdict : 0;
}

START_TEST(a_refused_difference_puts_the_parameter_back)
{
    run *r = start_decay("");

    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    reach(r, 0.1);
    verdict = _i ? 1 : -1;
    expect(r, advance(r, 5), _i ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS, "right-hand side");
    ck_assert_double_eq(r->a, 2);
    verdict = 0;
    reach(r, 5);
    ck_assert_double_eq_tol(part_value(r, FIRK_SENSITIVITIES, 0, 0), -5 * exp(-10), 1e-8);
    finish(r);
}
END_TEST

START_TEST(a_failing_integrand_is_named)
{
    run *r = start_decay("");

    ok(r, firk_set_quadrature(r->solver, late_integrand, vector_of(r, NULL)));
    verdict = _i ? _i : -1;
    ck_assert_int_lt(advance(r, 1), 0);
    ck_assert_ptr_nonnull(strstr(firk_message(r->solver), "integrand"));
    verdict = 0;
    reach(r, 1);
    ck_assert_double_eq_tol(part_value(r, FIRK_QUADRATURE, 0, 0), (1 - exp(-2)) / 2, 1e-6);
    finish(r);
}
END_TEST

START_TEST(parameters_must_be_given_and_read)
{
    run *r = start_decay("");
    double by_b = 1;

    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    ok(r, firk_record(r->solver, 0));
    expect(r, advance(r, 1), FIRK_ERR_ARGUMENT, "addresses");
    ok(r, firk_set_parameters(r->solver, 1, (double *[]){&r->b}, NULL));
    reach(r, 1);
    expect(r, firk_interpolate_part(r->solver, FIRK_SENSITIVITIES, 0, 1, 0, r->y),
           FIRK_ERR_ARGUMENT, "not from a copy");
    expect(r, firk_gradient(r->solver, unit_cost, NULL, 0, NULL, NULL, NULL, &by_b),
           FIRK_ERR_ARGUMENT, "not from a copy");
    finish(r);
}
END_TEST

/* y_0 keeps an initial value's sensitivity from vanishing, and f never reads b. */
START_TEST(another_sensitivity_does_not_hide_an_unread_parameter)
{
    run *r = start_decay("");
    N_Vector s0[] = {vector_of(r, (const double[]){1}), vector_of(r, NULL)};

    ok(r, firk_set_parameters(r->solver, 2, (double *[]){NULL, &r->b}, NULL));
    ok(r, firk_set_sensitivities(r->solver, 2, NULL, s0));
    ok(r, firk_set_stop_time(r->solver, 1));
    reach(r, 1);
    ck_assert_double_eq_tol(part_value(r, FIRK_SENSITIVITIES, 0, 0), exp(-2), 1e-6);
    expect(r, firk_interpolate_part(r->solver, FIRK_SENSITIVITIES, 1, 1, 0, r->y),
           FIRK_ERR_ARGUMENT, "not from a copy");
    ck_assert_double_eq(r->b, 2);
    finish(r);
}
END_TEST

static double dose_start, dose_end, latest_call;

EQUATIONS(dosed_at_a)
{
    latest_call = fmax(latest_call, t);
    out[0] = -y[0] + (t > dose_start && t < dose_end ? r->a : 0);
    return 0;
}

/* The dose is unannounced, or a declared pulse, or begins behind a stop time. */
START_TEST(a_parameter_that_has_yet_to_act_gives_zeros)
{
    run *r = start("", (problem){dosed_at_a, .n = 1, (const double[]){1}});
    double by_a = 1;

    r->a = 2;
    dose_start = 3;
    dose_end = _i == 1 ? 3.001 : INFINITY;
    latest_call = 0;
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    ok(r, firk_record(r->solver, 0));
    if (_i == 1)
        ok(r, firk_set_discontinuities(r->solver, 2, (const double[]){dose_start, dose_end}));
    if (_i == 2)
        ok(r, firk_set_stop_time(r->solver, dose_start));
    reach(r, 1e-4);
    if (_i == 2) {
        expect(r, firk_interpolate_part(r->solver, FIRK_SENSITIVITIES, 0, r->t, 0, r->y),
               FIRK_ERR_ARGUMENT, "check_parameters=off");
        ck_assert_double_le(latest_call, dose_start);
        ok(r, firk_set_options(r->solver, "check_parameters=off"));
        ok(r, firk_set_stop_time(r->solver, INFINITY));
    }
    ck_assert_double_eq(part_value(r, FIRK_SENSITIVITIES, 0, 0), 0);
    ok(r, firk_gradient(r->solver, NULL, unit_cost, 1, &r->t, NULL, NULL, &by_a));
    ck_assert_double_eq(by_a, 0);
    reach(r, 4);
    ck_assert_double_eq_tol(part_value(r, FIRK_SENSITIVITIES, 0, 0),
                            exp(fmin(dose_end, 4) - 4) - exp(-1), 1e-5);
    finish(r);
}
END_TEST

START_TEST(bad_arguments_change_nothing)
{
    run *r = start_decay("");
    firk_solver *solver = r->solver;
    N_Vector bad = vector_of(r, (const double[]){NAN}), v = vector_of(r, (const double[]){-1});
    const firk_status wrong = FIRK_ERR_ARGUMENT;

    expect(r, firk_interpolate_part(solver, FIRK_SENSITIVITIES, 0, 0, 0, v), wrong, "has no sens");
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(solver, 1, NULL, NULL));
    reach(r, 0.5);
    expect(r, firk_set_sensitivities(solver, -1, NULL, NULL), wrong, "count");
    expect(r, firk_set_sensitivities(solver, 1, NULL, &bad), wrong, "NaN");
    expect(r, firk_set_sensitivities(solver, 2, NULL, (N_Vector[]){v, NULL}), wrong, "NULL");
    expect(r, firk_set_quadrature(solver, late_integrand, NULL), wrong, "q0 is NULL");
    expect(r, firk_set_quadrature_sensitivities(solver, 1, NULL, NULL), wrong, "need a quadrature");
    expect(r, firk_set_parameters(solver, 1, NULL, (const double[]){0}), wrong, "scale");
    expect(r, firk_set_part_tolerances(solver, FIRK_SENSITIVITIES, 1, 1, 1, NULL), wrong, "k is 1");
    expect(r, firk_set_part_tolerances(solver, FIRK_SENSITIVITIES, 0, NAN, 1, NULL), wrong, "rtol");
    expect(r, firk_set_part_tolerances(solver, FIRK_SENSITIVITIES, 0, 1, 1, v), wrong, "negative");
    expect(r, firk_set_part_tolerances(solver, (firk_part)7, 0, 1, 1, NULL), wrong, "no part");
    expect(r, firk_interpolate_part(solver, FIRK_SENSITIVITIES, 0, 99, 0, v), wrong, "outside");
    expect(r, firk_interpolate_part(solver, FIRK_SENSITIVITIES, 0, 0.5, 10, v), wrong, "degree");
    expect(r, firk_recall(solver, 0.1, 0, v, NULL), wrong, "firk_record");
    expect(r, firk_record(solver, NAN), wrong, "NaN");
    expect(r, firk_retrace(solver, solver), wrong, "its own");
    ck_assert_int_eq(firk_set_sensitivities(NULL, 1, NULL, NULL), wrong);
    reach(r, 1);
    ck_assert_double_eq_tol(part_value(r, FIRK_SENSITIVITIES, 0, 0), -exp(-2), 1e-6);
    finish(r);
}
END_TEST

EQUATIONS(nearly_right)
{
    out[0] = -1.01 * r->a;
    return 0;
}

START_TEST(a_gradient_refuses_what_would_make_it_wrong)
{
    run *r = start_decay("");
    firk_solver *solver = r->solver;
    N_Vector v = vector_of(r, NULL);

    ok(r, firk_record(solver, 0));
    expect(r, firk_gradient(solver, unit_cost, NULL, 0, NULL, NULL, v, NULL), FIRK_ERR_ARGUMENT,
           "no step");
    reach(r, 1);
    expect(r, firk_recall(solver, -0.1, 0, v, NULL), FIRK_ERR_ARGUMENT, "outside the record");
    expect(r, firk_gradient(solver, NULL, unit_cost, 1, (const double[]){1.5}, NULL, v, NULL),
           FIRK_ERR_ARGUMENT, "outside the record");
    expect(r, firk_gradient(solver, NULL, unit_cost, 2, (const double[]){1, 0.5}, NULL, v, NULL),
           FIRK_ERR_ARGUMENT, "comes before");
    expect(r, firk_gradient(solver, unit_cost, NULL, 0, NULL, NULL, v, &r->b), FIRK_ERR_ARGUMENT,
           "firk_set_parameters");
    verdict = -1;
    expect(r, firk_gradient(solver, unit_cost, NULL, 0, NULL, NULL, v, NULL), FIRK_ERR_RHS, "cost");
    verdict = 0;
    r->jacobian = nearly_right;
    ok(r, firk_set_jacobian(solver, matrix_of(r, DENSE, NULL), call_jacobian));
    expect(r, firk_gradient(solver, unit_cost, NULL, 0, NULL, NULL, v, NULL), FIRK_ERR_JACOBIAN,
           "disagrees with f");
    ok(r, firk_set_jacobian(solver, NULL, NULL));
    ok(r, firk_gradient(solver, unit_cost, NULL, 0, NULL, NULL, v, NULL));
    ck_assert_double_eq_tol(NV_DATA_S(v)[0], (1 - exp(-2)) / 2, 1e-6);
    finish(r);
}
END_TEST

START_TEST(a_replay_notices_other_data)
{
    run *r = start_decay("");

    ok(r, firk_record(r->solver, 1));
    reach(r, 5);
    r->a = 3;
    expect(r, firk_recall(r->solver, 1, 0, r->y, NULL), FIRK_ERR_ACCURACY, "as they were");
    r->a = 2;
    ok(r, firk_recall(r->solver, 1, 0, r->y, NULL));
    ck_assert_double_eq_tol(NV_DATA_S(r->y)[0], exp(-2), 1e-6);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_refused_difference_puts_the_parameter_back, 0, 2);
    tcase_add_loop_test(tests, a_failing_integrand_is_named, 0, 3);
    tcase_add_test(tests, parameters_must_be_given_and_read);
    tcase_add_test(tests, another_sensitivity_does_not_hide_an_unread_parameter);
    tcase_add_loop_test(tests, a_parameter_that_has_yet_to_act_gives_zeros, 0, 3);
    tcase_add_test(tests, bad_arguments_change_nothing);
    tcase_add_test(tests, a_gradient_refuses_what_would_make_it_wrong);
    tcase_add_test(tests, a_replay_notices_other_data);
}
