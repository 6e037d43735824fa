/* Sign constraints, projection and the monitor. */
#include "solver/fixture.h"

static run *start_on(int index, problem p)
{
    p.kind = index % VECTOR_KINDS;
    run *r = start(forms[index / VECTOR_KINDS], p);
    if (p.kind == MANY)
        ok(r, firk_set_options(r->solver, "linear=krylov"));
    return r;
}

/* Whether any output of a few long decays, at a loose tolerance, has the wrong sign. */
static bool strays(run *r, const double *y0)
{
    bool strayed = false;

    for (int spacing = 1; spacing <= 4; spacing++) {
        restart(r, 0, y0);
        for (int k = spacing; k <= 60; k += spacing) {
            reach(r, k);
            strayed |= !(r->v[0] >= 0 && r->v[1] > 0 && r->v[2] <= 0 && r->v[3] < 0);
            expect_value(r, 0, exp(-k), 10);
        }
    }
    return strayed;
}

START_TEST(every_output_keeps_its_sign)
{
    const double y0[] = {1, 1, -1, -1};
    run *r = start_on(_i, decay(4));

    set_tolerances(r, 1e-2, 1e-2);
    ok(r, firk_set_constraints(r->solver, vector_of(r, (double[]){1, 2, -1, -2})));
    ck_assert(!strays(r, y0));
    ok(r, firk_set_constraints(r->solver, NULL));
    ck_assert(strays(r, y0)); /* or the above would prove nothing */
    finish(r);
}
END_TEST

/* With a loose atol, a negative concentration would make these equations blow up. */
START_TEST(constrained_kinetics_survive_a_loose_tolerance)
{
    run *r = start(families[_i], robertson());

    set_tolerances(r, 1e-3, 1e-4);
    ok(r, firk_set_max_steps(r->solver, 2000));
    ok(r, firk_set_constraints(r->solver, vector_of(r, (double[]){1, 1, 1})));
    for (int k = -40; k <= 110; k++) {
        reach(r, pow(10, k / 10.0));
        ck_assert(r->v[0] >= 0 && r->v[1] >= 0 && r->v[2] >= 0);
    }
    expect_value(r, 0, 0, 10);
    expect_value(r, 2, 1, 10);
    finish(r);
}
END_TEST

START_TEST(a_solution_that_must_leave_its_bound_ends_there)
{
    run *r = start_on(_i, oscillator());

    ok(r, firk_set_constraints(r->solver, vector_of(r, (double[]){0, 1})));
    expect(r, advance(r, 3), FIRK_ERR_CONSTRAINT, "sign constraint");
    ck_assert_double_eq_tol(r->t, acos(0), 1e-4);
    ck_assert(r->v[1] >= 0 && count(r, FIRK_STEPS) < 2000);
    ok(r, firk_set_constraints(r->solver, NULL));
    reach(r, 3);
    expect_value(r, 1, cos(3), 100);
    finish(r);
}
END_TEST

START_TEST(wrong_constraints_are_refused)
{
    const bool knows_places = _i != MANY;
    run *r = start_on(_i, oscillator());

    expect(r, firk_set_constraints(r->solver, vector_of(r, (double[]){1, 0.5})), FIRK_ERR_ARGUMENT,
           knows_places ? "component 1 of the constraints" : "a component of the constraints");
    expect(r, firk_set_constraints(r->solver, vector_of(r, (double[]){1e200, 0})),
           FIRK_ERR_ARGUMENT, "from -2 to 2");
    ok(r, firk_set_constraints(r->solver, vector_of(r, (double[]){2, 0})));
    expect(r, advance(r, 1), FIRK_ERR_ARGUMENT, knows_places ? "component 0" : "sign constraint");
    ok(r, firk_set_constraints(r->solver, vector_of(r, (double[]){1, 2})));
    reach(r, 1);
    finish(r);
}
END_TEST

EQUATIONS(onto_the_circle)
{
    for (int i = 0; i < 2; i++)
        out[i] = y[i] / hypot(y[0], y[1]) - y[i];
    return 0;
}

START_TEST(a_projection_keeps_an_invariant_to_rounding)
{
    run *r = start_on(_i, oscillator());

    r->projection = onto_the_circle;
    set_tolerances(r, 1e-3, 1e-3);
    ok(r, firk_set_projection(r->solver, call_projection));
    while (r->t < 20) {
        const double t = r->t, y = r->v[0];
        double joint[2];

        ok(r, step(r, 20));
        ck_assert_double_eq_tol(hypot(r->v[0], r->v[1]), 1, 1e-15);
        expect_value(r, 0, sin(r->t), 100);
        ok(r, firk_interpolate(r->solver, t, 0, r->y));
        read_vector(r->y, joint);
        ck_assert_double_eq_tol(joint[0], y, 1e-13); /* the interpolants still join up */
    }
    ck_assert_int_eq(count(r, FIRK_PROJECTIONS), count(r, FIRK_STEPS));
    ck_assert_int_eq(count(r, FIRK_PROJECTION_FAILURES), 0);
    finish(r);
}
END_TEST

/* Answers r->b from the time r->a on, and counts its calls in r->data. */
static int watch(double t, N_Vector y, void *data)
{
    run *r = data;

    read_vector(y, r->in);
    ck_assert_double_eq_tol(r->in[0], sin(t), 1e-4);
    ck_assert_int_eq(++*(long *)r->data, count(r, FIRK_STEPS));
    return t >= r->a ? (int)r->b : 0;
}

START_TEST(the_monitor_sees_each_step_and_can_stop_the_run)
{
    run *r = start(families[_i], oscillator());
    long calls = 0;

    r->data = &calls;
    ok(r, firk_set_monitor(r->solver, watch, r));
    expect(r, advance(r, 20), FIRK_INTERRUPTED, "");
    ck_assert(r->t == firk_get_quantity(r->solver, FIRK_TIME) && r->t >= 1);
    ck_assert_double_lt(r->t - firk_get_quantity(r->solver, FIRK_LAST_STEP), 1);
    r->b = -1;
    expect(r, advance(r, 20), FIRK_ERR_MONITOR, "monitor");
    r->b = 0;
    reach(r, 20);
    ck_assert_int_eq(calls, count(r, FIRK_STEPS));
    finish(r);
}
END_TEST

static int switch_method(UNUSED double t, UNUSED N_Vector y, void *data)
{
    run *r = data;

    expect(r, advance(r, 1), FIRK_ERR_ARGUMENT, "inside this callback");
    return firk_set_options(r->solver, families[count(r, FIRK_STEPS) % FAMILIES]);
}

EQUATIONS(meddles)
{
    const bool refused = firk_set_options(r->solver, "stages=2") == FIRK_ERR_ARGUMENT &&
                         firk_restart(r->solver, 0, r->y) == FIRK_ERR_ARGUMENT;
    const bool allowed = firk_set_step_limits(r->solver, 0, 0.5) == FIRK_OK &&
                         firk_get_vector(r->solver, FIRK_ERROR_WEIGHTS, r->y) == FIRK_OK;

    oscillator().f(t, y, out, r);
    return refused && allowed ? 0 : -1;
}

START_TEST(callbacks_cannot_pull_the_solver_from_under_a_step)
{
    run *r = start("", oscillator());

    r->problem.f = meddles;
    ok(r, firk_set_monitor(r->solver, switch_method, r));
    reach(r, 10);
    expect_value(r, 0, sin(10), 100);
    ck_assert_int_ge(count(r, FIRK_STEPS), 20);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    const int variants = FORMS * VECTOR_KINDS;

    tcase_add_loop_test(tests, every_output_keeps_its_sign, 0, variants);
    tcase_add_loop_test(tests, constrained_kinetics_survive_a_loose_tolerance, 0, FAMILIES);
    tcase_add_loop_test(tests, a_solution_that_must_leave_its_bound_ends_there, 0, variants);
    tcase_add_loop_test(tests, wrong_constraints_are_refused, 0, VECTOR_KINDS);
    tcase_add_loop_test(tests, a_projection_keeps_an_invariant_to_rounding, 0, variants);
    tcase_add_loop_test(tests, the_monitor_sees_each_step_and_can_stop_the_run, 0, FAMILIES);
    tcase_add_test(tests, callbacks_cannot_pull_the_solver_from_under_a_step);
}
