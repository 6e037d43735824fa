/* NaN and infinity, in arguments and from callbacks, end in an error that names their source. */
#include "solver/fixture.h"

EQUATIONS(nan_after_the_start)
{
    out[0] = t == 0 ? 1 : NAN;
    return 0;
}

START_TEST(nan_after_the_start_keeps_the_initial_state)
{
    run *r = start(families[_i], (problem){.f = nan_after_the_start, .n = 1, .y0 = (double[]){3}});

    expect(r, advance(r, 1), FIRK_ERR_NOT_FINITE, "right-hand side");
    ck_assert(r->t == 0 && r->v[0] == 3);
    ck_assert_int_lt(count(r, FIRK_RHS_EVALS), 1000);
    r->problem.f = decay(1).f;
    reach(r, 1);
    expect_value(r, 0, 3 * exp(-1), 10);
    finish(r);
}
END_TEST

EQUATIONS(second_is_a)
{
    out[0] = 0;
    out[1] = r->a;
    return 0;
}

START_TEST(non_finite_arguments_are_named_at_once)
{
    const double bad = _i % 2 ? NAN : INFINITY;
    run *r = start(families[_i / 2], (problem){.f = second_is_a, .n = 2, .y0 = (double[]){1, 2}});
    N_Vector tainted = vector_of(r, (double[]){1, bad});
    run *other = prepare(r->problem);

    expect(other, firk_create(&other->solver, call_rhs, other, 0, tainted), FIRK_ERR_ARGUMENT,
           "component 1 of y0");
    expect(other, advance(other, 1), FIRK_ERR_ARGUMENT, "component 1 of y0");
    finish(other);

    expect(r, firk_restart(r->solver, 0, tainted), FIRK_ERR_ARGUMENT, "component 1 of y0");
    expect(r, firk_restart(r->solver, bad, r->y), FIRK_ERR_ARGUMENT, "t0");
    expect(r, firk_set_tolerances(r->solver, bad, 1), FIRK_ERR_ARGUMENT, "rtol");
    expect(r, firk_set_tolerances(r->solver, 1, bad), FIRK_ERR_ARGUMENT, "atol");
    expect(r, firk_set_vector_tolerances(r->solver, 1, tainted), FIRK_ERR_ARGUMENT,
           "component 1 of atol");
    expect(r, firk_set_discontinuities(r->solver, 1, &bad), FIRK_ERR_ARGUMENT, "discontinuity 0");
    expect(r, firk_set_first_step(r->solver, bad), FIRK_ERR_ARGUMENT, "first_step");
    expect(r, firk_set_stop_time(r->solver, NAN), FIRK_ERR_ARGUMENT, "stop time");
    expect(r, advance(r, bad), FIRK_ERR_ARGUMENT, "t_out");
    expect(r, step(r, bad), FIRK_ERR_ARGUMENT, "t_toward");
    ck_assert_int_eq(count(r, FIRK_RHS_EVALS), 0);

    r->a = bad;
    expect(r, advance(r, 1), FIRK_ERR_NOT_FINITE, "component 1");
    ck_assert_int_eq(count(r, FIRK_RHS_EVALS), 1);
    ck_assert(r->t == 0 && r->v[0] == 1 && r->v[1] == 2);
    r->a = 1;
    reach(r, 1);
    expect_value(r, 1, 3, 1);
    finish(r);
}
END_TEST

EQUATIONS(gives_nan)
{
    out[0] = out[1] = NAN;
    return 0;
}

static int nan_weights(UNUSED N_Vector y, N_Vector weights, UNUSED void *data)
{
    N_VConst(NAN, weights);
    return 0;
}

static int nan_product(UNUSED N_Vector v, N_Vector Jv, UNUSED double t, UNUSED N_Vector y,
                       UNUSED N_Vector fy, void *data, UNUSED N_Vector tmp)
{
    return nan_weights(v, Jv, data);
}

static int nan_mass(N_Vector v, N_Vector Mv, UNUSED double t, void *data)
{
    return nan_weights(v, Mv, data);
}

static int nan_preconditioner(UNUSED double t, N_Vector y, UNUSED N_Vector fy, UNUSED N_Vector b,
                              N_Vector z, UNUSED double gamma, UNUSED double delta, UNUSED int side,
                              void *data)
{
    return nan_weights(y, z, data);
}

static const struct {
    firk_status status;
    const char *name;
} culprits[] = {
    {FIRK_ERR_JACOBIAN, "Jacobian"},           {FIRK_ERR_JACOBIAN, "product"},
    {FIRK_ERR_LINEAR_SOLVE, "preconditioner"}, {FIRK_ERR_MASS, "mass"},
    {FIRK_ERR_WEIGHTS, "weight function"},     {FIRK_ERR_ROOT_FUNCTION, "root function"},
    {FIRK_ERR_PROJECTION, "projection"}};

static firk_status install_culprit(run *r, int which)
{
    r->g = r->jacobian = r->projection = gives_nan;
    if (which == 1 || which == 2)
        ok(r, firk_set_options(r->solver, "linear=krylov"));
    switch (which) {
    case 0:
        return firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), call_jacobian);
    case 1:
        return firk_set_jacobian_times(r->solver, NULL, nan_product);
    case 2:
        return firk_set_preconditioner(r->solver, NULL, nan_preconditioner);
    case 3:
        return firk_set_mass_operator(r->solver, nan_mass, 0);
    case 4:
        return firk_set_weights(r->solver, nan_weights);
    case 5:
        return firk_set_roots(r->solver, 2, call_roots, NULL);
    default:
        return firk_set_projection(r->solver, call_projection);
    }
}

START_TEST(a_callback_that_gives_nan_is_named)
{
    const int which = _i / FAMILIES;
    run *r = start(families[_i % FAMILIES], robertson());

    ok(r, install_culprit(r, which));
    expect(r, advance(r, 1e3), culprits[which].status, culprits[which].name);
    ck_assert_double_eq_tol(r->v[0] + r->v[1] + r->v[2], 1, 1e-6);
    ck_assert_int_lt(count(r, FIRK_RHS_EVALS), 20000);
    finish(r);
}
END_TEST

EQUATIONS(square)
{
    out[0] = y[0] * y[0];
    return 0;
}

START_TEST(a_blow_up_ends_close_to_its_time)
{
    run *r = start(families[_i], (problem){.f = square, .n = 1, .y0 = (double[]){1}});

    ck_assert_int_lt(advance(r, 2), 0);
    ck_assert_double_eq_tol(r->t, 1, 1e-4);
    ck_assert(isfinite(r->v[0]) && r->v[0] > 1e6);
    ck_assert_int_lt(count(r, FIRK_STEPS), 5000);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nan_after_the_start_keeps_the_initial_state, 0, FAMILIES);
    tcase_add_loop_test(tests, non_finite_arguments_are_named_at_once, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, a_callback_that_gives_nan_is_named, 0, LENGTH(culprits) * FAMILIES);
    tcase_add_loop_test(tests, a_blow_up_ends_close_to_its_time, 0, FAMILIES);
}
