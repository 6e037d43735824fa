/* Sharp nonlinearities, on which a stage solve or an error estimate can be fooled. */
#include "solver/fixture.h"

enum {
    MAIN_FAMILIES = 3,
    DECADES = 8, /* rtol from 1e-3 to 1e-10 */
    CASES = MAIN_FAMILIES * DECADES
};

static const double pi = 3.14159265358979323846;

/* Case i of CASES: a family and an rtol, with atol = 1e-3 rtol. */
static run *start_case(int i, problem p)
{
    run *r = start(families[i / DECADES], p);
    const double rtol = pow(10, -3 - i % DECADES);

    set_tolerances(r, rtol, 1e-3 * rtol);
    return r;
}

/* Once y has caught up, t - 1 - y falls as exp(-100 t). */
EQUATIONS(wall)
{
    for (int i = 0; i < r->problem.n; i++)
        out[i] = exp(100 * (t - 1 - y[i]));
    return 0;
}

START_TEST(a_start_far_up_an_exponential_is_no_solution)
{
    for (vector_kind kind = SERIAL; kind <= MANY; kind++) {
        run *r = start_case(_i, (problem){wall, 1 + (kind == MANY), .kind = kind});

        reach(r, 20);
        expect_value(r, 0, 19, 10);
        finish(r);
    }
}
END_TEST

START_TEST(nor_is_it_under_the_residual_rule)
{
    run *r = start_case(_i, (problem){.f = wall, .n = 1});

    ok(r, firk_set_options(r->solver, "stop=residual"));
    reach(r, 20);
    expect_value(r, 0, 19, 10);
    finish(r);
}
END_TEST

EQUATIONS(half_wave)
{
    out[0] = 1e-3 * (exp((2 * sin(100 * pi * t) - y[0]) / 0.0259) - 1) - 100 * y[0];
    return 0;
}

START_TEST(a_diode_conducts_in_each_period)
{
    for (int outputs = 1; outputs <= 200; outputs += 199) {
        run *r = start_case(_i, (problem){.f = half_wave, .n = 1});

        for (int k = 1; k <= outputs; k++)
            reach(r, 2.0 * k / outputs);
        ck_assert_double_eq_tol(r->v[0], 0.4041451, 10 * r->rtol + 1e-7);
        finish(r);
    }
}
END_TEST

static double feedback(int shape, double x)
{
    const double q[] = {expm1(x), -expm1(-x), sinh(x), tanh(x), x + pow(x, 5)};

    return q[shape];
}

EQUATIONS(tracking)
{
    out[0] = cos(t) + 0.3 - r->b * feedback(*(int *)r->data, r->a * (y[0] - sin(t) - 0.3 * t));
    return 0;
}

START_TEST(sharp_feedback_tracks_its_path)
{
    for (int k = 0; k < 15; k++) {
        run *r = start_case(_i, (problem){.f = tracking, .n = 1});
        const double end = 5 + 6.5 * k;
        int shape = k % 5;

        r->data = &shape;
        r->a = pow(10, (k + _i) % 4);
        r->b = pow(1e3, floor(k / 5.0));
        reach(r, end);
        expect_value(r, 0, sin(end) + 0.3 * end, 30);
        finish(r);
    }
}
END_TEST

/* a is the width of the layer, and b its level. The biomass y[1] grows as y[0] is taken up. */
EQUATIONS(uptake)
{
    const double s = y[0] - r->b;

    out[0] = -(r->problem.n > 1 ? y[1] : 1) * s / (r->a + s);
    if (r->problem.n > 1)
        out[1] = -2 * out[0];
    return 0;
}

/* At zero, where concentrations end, a layer is seen even if it is thinner than the tolerance. */
START_TEST(no_step_jumps_a_layer_at_zero)
{
    run *r = start_case(_i, (problem){uptake, 1, .y0 = (double[]){1}});

    r->a = fmax(1e-5, 0.1 * r->rtol);
    r->b = 0;
    reach(r, 3);
    expect_value(r, 0, 0, 10);
    finish(r);
}
END_TEST

START_TEST(no_step_jumps_a_layer_that_the_tolerance_resolves)
{
    for (int k = 0; k < 12; k++) {
        run *r = start_case(_i, (problem){uptake, 2, .y0 = (double[]){1, 0.1 + 0.08 * k}});

        r->b = k % 2 ? 0.3 : 0;
        r->a = fmin(r->rtol * pow(10, floor(k / 2.0)), 1e-2);
        reach(r, k % 3 ? 1000 : 30);
        expect_value(r, 0, r->b, 10);
        finish(r);
    }
}
END_TEST

/* Here the pole is only two to ten tolerances from the solution, which leaves no certainty. */
START_TEST(the_thinnest_layers_are_hardly_ever_jumped)
{
    int jumps = 0;

    for (int k = 0; k < 2000; k++) {
        run *r = start_case(_i * DECADES + k % DECADES,
                            (problem){uptake, 2, .y0 = (double[]){1, 0.1 + 0.00045 * k}});

        r->b = 0.1 + 0.0002 * (k * 37 % 2000);
        r->a = r->rtol;
        jumps += advance(r, 30) != FIRK_OK || fabs(r->v[0] - r->b) > 10 * r->rtol;
        finish(r);
    }
    ck_assert_int_le(jumps, 4);
}
END_TEST

/* Torricelli's law: the level 1 is reached at t = 2, where the Jacobian is infinite. */
EQUATIONS(draining)
{
    out[0] = -copysign(sqrt(fabs(y[0] - 1)), y[0] - 1);
    return 0;
}

START_TEST(a_square_root_comes_to_rest)
{
    static const int calls_of_cvode[] = {91, 65, 204, 1785, 580}; /* SUNDIALS 6.4.1, dense */
    run *r = start(families[_i / 5], (problem){draining, 1, .y0 = (double[]){2}});
    const double tolerance = pow(10, -3 - _i % 5);

    set_tolerances(r, tolerance, tolerance);
    reach(r, 4);
    expect_value(r, 0, 1, 2);
    ck_assert_int_le(count(r, FIRK_RHS_EVALS), 10 * calls_of_cvode[_i % 5]);
    finish(r);
}
END_TEST

/* The same with the power a. A 'v' stage multiplies every iteration error by that slope. */
EQUATIONS(cusp)
{
    out[0] = -copysign(pow(fabs(y[0] - r->b), r->a), y[0] - r->b);
    return 0;
}

START_TEST(so_does_any_other_root)
{
    for (int k = 0; k < 6; k++) {
        run *r = start(families[_i / 5], (problem){cusp, 1, .y0 = (double[]){2}});
        const double tolerance = pow(10, -3 - _i % 5);

        r->a = 0.35 + 0.06 * k; /* lower powers come to rest too, but may crawl there */
        r->b = 1;
        set_tolerances(r, tolerance, tolerance);
        reach(r, 10);
        expect_value(r, 0, r->b, 2);
        ck_assert_int_le(count(r, FIRK_RHS_EVALS), 20000);
        finish(r);
    }
}
END_TEST

/* Near rest, 1 + a y swallows a difference that is a small share of atol. */
EQUATIONS(relaxation)
{
    out[0] = r->b * (1 - exp(r->a * y[0]));
    return 0;
}

START_TEST(rounding_inside_f_does_not_stall_a_state_at_rest)
{
    for (int k = 0; k < 6; k++) {
        run *r = start_case(_i, (problem){relaxation, 1, .y0 = (double[]){1}});

        r->a = k % 2 ? 0.3 : 3;
        r->b = pow(10, 2 + k);
        reach(r, 100);
        expect_value(r, 0, 0, 10);
        ck_assert_int_le(count(r, FIRK_RHS_EVALS), 5000);
        finish(r);
    }
}
END_TEST

/* Pulses of length a and area 1, at each whole t. */
EQUATIONS(pulse_train)
{
    out[0] = t - floor(t) < r->a ? 1 / r->a : 0;
    return 0;
}

START_TEST(pulses_that_come_again_are_all_met)
{
    for (int k = 0; k < 3; k++) {
        run *r = start_case(_i, (problem){pulse_train, 1, .y0 = (double[]){1}});

        r->a = 0.025 * pow(3, k);
        reach(r, 20.5);
        expect_value(r, 0, 22, 100);
        finish(r);
    }
}
END_TEST

EQUATIONS(relay)
{
    out[0] = -y[0];
    out[1] = y[1] < 0.5 ? 1 : -0.01;
    return 0;
}

START_TEST(chatter_ends_soon_and_is_named)
{
    run *r = start_case(_i, (problem){relay, 2, .y0 = (double[]){1, 0}});
    ok(r, firk_set_max_steps(r->solver, 20000));
    const firk_status status = advance(r, 0.52);

    if (status != FIRK_OK)
        expect(r, status, FIRK_ERR_MAX_STEPS, "component 1 may chatter");
    expect_value(r, 1, 0.5, 10);
    ck_assert(status == FIRK_OK || count(r, FIRK_STEPS) <= 5000);
    finish(r);
}
END_TEST

/* A Jacobian by differences across the jump is huge, and would hold y where it is. */
EQUATIONS(gear_change)
{
    out[0] = y[0] > 0.5 ? r->a : 2;
    return 0;
}

START_TEST(a_start_on_a_jump_does_not_stick_to_it)
{
    for (int a = 1; a <= 5; a += 4) {
        run *r = start_case(_i, (problem){gear_change, 1, .y0 = (double[]){0.5}});

        r->a = a;
        reach(r, 1);
        expect_value(r, 0, 0.5 + a, 10);
        finish(r);
    }
}
END_TEST

EQUATIONS(fast_equilibrium)
{
    const double q = 1e13 * (y[0] * y[0] - y[1]);

    out[0] = -q - y[0];
    out[1] = q;
    return 0;
}

static long equilibrium_steps(const char *method, const char *form, long *pair_steps)
{
    run *r = start(method, (problem){fast_equilibrium, 2, .y0 = (double[]){1, 1}});

    set_tolerances(r, 1e-8, 1e-11);
    ok(r, firk_set_options(r->solver, form));
    reach(r, 10);
    ck_assert_double_eq_tol(r->v[0], 3.3523778e-4, 2e-10);

    const long steps = count(r, FIRK_STEPS);
    *pair_steps = count(r, FIRK_PAIR_STEPS);
    finish(r);
    return steps;
}

START_TEST(every_form_follows_very_stiff_chemistry)
{
    const char *method = _i < MAIN_FAMILIES ? families[_i] : "method=lobatto stages=3";
    long pair_steps = 0;
    const long with_slopes = equilibrium_steps(method, "form=slopes", &pair_steps);

    ck_assert_int_eq(pair_steps, 0);
    ck_assert_int_le(equilibrium_steps(method, "form=values", &pair_steps), 3 * with_slopes);
    ck_assert_int_gt(pair_steps, 0);
    ck_assert_int_le(equilibrium_steps(method, "form=mixed", &pair_steps), 3 * with_slopes);
    ck_assert_int_le(equilibrium_steps(method, "form=auto", &pair_steps), 3 * with_slopes);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_start_far_up_an_exponential_is_no_solution, 0, CASES);
    tcase_add_loop_test(tests, nor_is_it_under_the_residual_rule, 0, CASES);
    tcase_add_loop_test(tests, a_diode_conducts_in_each_period, 0, CASES);
    tcase_add_loop_test(tests, sharp_feedback_tracks_its_path, 0, CASES);
    tcase_add_loop_test(tests, no_step_jumps_a_layer_at_zero, 0, CASES);
    tcase_add_loop_test(tests, no_step_jumps_a_layer_that_the_tolerance_resolves, 0, CASES);
    tcase_add_loop_test(tests, the_thinnest_layers_are_hardly_ever_jumped, 0, MAIN_FAMILIES);
    tcase_add_loop_test(tests, a_square_root_comes_to_rest, 0, MAIN_FAMILIES * 5);
    tcase_add_loop_test(tests, so_does_any_other_root, 0, MAIN_FAMILIES * 5);
    tcase_add_loop_test(tests, rounding_inside_f_does_not_stall_a_state_at_rest, 0, CASES);
    tcase_add_loop_test(tests, pulses_that_come_again_are_all_met, 0, CASES);
    tcase_add_loop_test(tests, chatter_ends_soon_and_is_named, 0, CASES);
    tcase_add_loop_test(tests, a_start_on_a_jump_does_not_stick_to_it, 0, CASES);
    tcase_add_loop_test(tests, every_form_follows_very_stiff_chemistry, 0, MAIN_FAMILIES + 1);
}
