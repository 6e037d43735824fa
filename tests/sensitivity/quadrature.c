/* Quadratures and their sensitivities against exact integrals. */
#include "network.h"

EQUATIONS(decays_at_a)
{
    out[0] = -r->a * y[0];
    out[1] = 0;
    return 0;
}

/* Its three components are longer than y, and the last is one that the state knows nothing of. */
static int integrand(double t, N_Vector y, N_Vector yp, N_Vector out, void *data)
{
    const run *r = data;
    double state[2], slope[2];

    read_vector(y, state);
    read_vector(yp, slope);
    write_vector(out, (const double[]){r->b * state[0] * state[0], slope[0], cos(40 * t)});
    return 0;
}

static int integrand_sensitivities(int count, UNUSED double t, N_Vector y, UNUSED N_Vector yp,
                                   N_Vector *s, N_Vector *sp, N_Vector *out, void *data)
{
    const run *r = data;
    double state[2], v[2], slope[2];

    read_vector(y, state);
    for (int k = 0; k < count; k++) {
        read_vector(s[k], v);
        read_vector(sp[k], slope);
        write_vector(out[k], (const double[]){state[0] * (2 * r->b * v[0] + (k == 1) * state[0]),
                                              slope[0], 0});
    }
    return 0;
}

static run *start_integral(const char *options, vector_kind kind, N_Vector *q)
{
    run *r = start(options, (problem){decays_at_a, 2, (const double[]){1, 1}, .kind = kind});

    r->a = 0.5;
    r->b = 3;
    *q = r->vectors[r->vector_count++] = N_VNew_Serial(3, r->context);
    N_VConst(0, *q);
    ok(r, firk_set_quadrature(r->solver, integrand, *q));
    return r;
}

static const double *read_part(run *r, firk_part part, int k, N_Vector q)
{
    ok(r, firk_interpolate_part(r->solver, part, k, r->t, 0, q));
    return NV_DATA_S(q);
}

START_TEST(integrals_and_their_sensitivities_are_exact_at_every_output)
{
    N_Vector q = NULL;
    run *r = start_integral(families[_i / 4], _i % 2 ? MANY : SERIAL, &q);

    declare_a_and_b(r, 2);
    ok(r, firk_set_sensitivities(r->solver, 2, NULL, NULL));
    ok(r, firk_set_quadrature_sensitivities(r->solver, 2,
                                            _i / 2 % 2 ? integrand_sensitivities : NULL, NULL));
    for (int k = 1; k <= 30; k++) {
        reach(r, 0.07 * k);
        const double t = r->t, square = 1 - exp(-t); /* the integral of y^2, as 2 a = 1 */
        const double *v = read_part(r, FIRK_QUADRATURE, 0, q);
        ck_assert_double_eq_tol(v[0], 3 * square, 3e-6);
        ck_assert_double_eq_tol(v[1], exp(-t / 2) - 1, 3e-6);
        ck_assert_double_eq_tol(v[2], sin(40 * t) / 40, 3e-6);
        v = read_part(r, FIRK_QUADRATURE_SENSITIVITIES, 0, q);
        ck_assert_double_eq_tol(v[0], 6 * (t * exp(-t) - square), 1e-5);
        ck_assert_double_eq_tol(v[1], -t * exp(-t / 2), 1e-5);
        ck_assert_double_eq_tol(read_part(r, FIRK_QUADRATURE_SENSITIVITIES, 1, q)[0], square, 1e-5);
    }
    finish(r);
}
END_TEST

START_TEST(without_error_control_the_steps_are_those_of_the_state)
{
    N_Vector q = NULL;
    run *r = start_integral("", SERIAL, &q);
    run *plain = start_integral("", SERIAL, &(N_Vector){NULL});

    ok(r, firk_set_part_tolerances(r->solver, FIRK_QUADRATURE, 0, 0, INFINITY, NULL));
    ok(plain, firk_set_quadrature(plain->solver, NULL, NULL));
    reach(r, 5);
    reach(plain, 5);
    ck_assert_int_eq(count(r, FIRK_RHS_EVALS), count(plain, FIRK_RHS_EVALS));
    ck_assert_double_eq(r->v[0], plain->v[0]);
    ck_assert_double_eq_tol(read_part(r, FIRK_QUADRATURE, 0, q)[0], 3 * (1 - exp(-5)), 1e-5);
    ck_assert_int_eq(firk_get_part_count(r->solver, FIRK_QUADRATURE, FIRK_ERROR_FAILURES), 0);
    ck_assert_int_eq(firk_get_part_count(plain->solver, FIRK_QUADRATURE, FIRK_RHS_EVALS), -1);
    finish(r);
    finish(plain);
}
END_TEST

START_TEST(its_own_tolerances_hold_and_outlive_a_new_start)
{
    N_Vector q = NULL;
    run *r = start_integral("", SERIAL, &q);

    N_VConst(1e-12, q);
    ok(r, firk_set_part_tolerances(r->solver, FIRK_QUADRATURE, 0, 1e-11, 0, q));
    reach(r, 1);
    N_VConst(0, q);
    ok(r, firk_set_quadrature(r->solver, integrand, q));
    ok(r, firk_get_part_weights(r->solver, FIRK_QUADRATURE, 0, q));
    ck_assert_double_eq_tol(NV_DATA_S(q)[2], 1e12, 1);
    reach(r, 2);
    ck_assert_double_eq_tol(read_part(r, FIRK_QUADRATURE, 0, q)[2], (sin(80) - sin(40)) / 40,
                            1e-11);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, integrals_and_their_sensitivities_are_exact_at_every_output, 0,
                        4 * FAMILIES);
    tcase_add_test(tests, without_error_control_the_steps_are_those_of_the_state);
    tcase_add_test(tests, its_own_tolerances_hold_and_outlive_a_new_start);
}
