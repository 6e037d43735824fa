/* Root functions, against roots that are known in closed form. */
#include "solver/fixture.h"

static const double pi = 3.141592653589793;

/* The next event on the way to t_out is a root of function i alone, of two at most. */
static void expect_root(run *r, double t_out, double t, double accuracy, int i, int way)
{
    int found[2] = {0};

    expect(r, advance(r, t_out), FIRK_ROOT, "");
    ck_assert_double_eq_tol(r->t, t, accuracy);
    ok(r, firk_get_roots(r->solver, found));
    ck_assert_int_eq(found[i], way);
    ck_assert_int_eq(found[1 - i], 0);
}

EQUATIONS(constant_rate)
{
    out[0] = r->a;
    return 0;
}

EQUATIONS(level_b)
{
    out[0] = y[0] - r->b;
    return 0;
}

START_TEST(a_backward_run_finds_its_root_once)
{
    run *r =
        start(families[_i], (problem){.f = decay(1).f, .n = 1, .y0 = (double[]){exp(1)}, .t0 = 1});

    r->a = -1;
    r->b = 1.5;
    set_roots(r, 1, level_b, NULL);
    for (int k = 9; k >= 0; k--) {
        if (k == 4)
            expect_root(r, 0.4, log(1.5), 1e-5, 0, -1);
        reach(r, k / 10.0);
        expect_value(r, 0, exp(r->t), 10);
    }
    finish(r);
}
END_TEST

START_TEST(outputs_root_and_stop_come_in_order)
{
    run *r = start(forms[_i], (problem){.f = constant_rate, .n = 1});
    int roots = 0, k = 1;
    firk_status status = FIRK_OK;

    set_roots(r, 1, level_b, NULL);
    ok(r, firk_set_stop_time(r->solver, 1.5));
    for (double t_out = 0.1; status != FIRK_STOP_TIME;) {
        const double before = r->t;

        status = advance(r, t_out);
        ck_assert(status >= FIRK_OK && r->t >= before && r->t <= t_out);
        ck_assert_double_eq_tol(r->v[0], r->t, 1e-13);
        if (status == FIRK_ROOT)
            ck_assert(++roots == 1 && fabs(r->t - 1) < 1e-13);
        if (status == FIRK_OK) {
            t_out += 0.1;
            k++;
        }
    }
    ck_assert(roots == 1 && k == 15 && r->t == 1.5);
    finish(r);
}
END_TEST

EQUATIONS(cubic_slope)
{
    out[0] = 3 * t * t + 12 * t - 4;
    return 0;
}

START_TEST(three_crossings_in_one_step_are_all_found)
{
    const bool one_step = _i % 2;
    run *r =
        start(forms[_i / 2], (problem){.f = cubic_slope, .n = 1, .y0 = (double[]){-120}, .t0 = -8});

    r->b = 0;
    set_roots(r, 1, level_b, NULL);
    if (one_step)
        ok(r, firk_set_options(r->solver, "stages=5 fixed_step=12"));
    expect_root(r, 4, -6, 1e-5, 0, 1);
    expect_root(r, 4, -2, 1e-5, 0, -1);
    expect_root(r, 4, 2, 1e-5, 0, 1);
    reach(r, 4);
    ck_assert(!one_step || count(r, FIRK_STEPS) == 1);
    finish(r);
}
END_TEST

EQUATIONS(positive_part)
{
    out[0] = fmax(y[0], 0);
    return 0;
}

START_TEST(a_function_that_stays_zero_has_one_root)
{
    run *r = start(families[_i], (problem){.f = constant_rate, .n = 1, .y0 = (double[]){1}});

    r->a = -1;
    set_roots(r, 1, positive_part, NULL);
    expect_root(r, 2, 1, 1e-12, 0, -1);
    reach(r, 2);
    ck_assert_int_lt(count(r, FIRK_ROOT_EVALS), 1000);
    finish(r);
}
END_TEST

/* Roots at b - gap and b + gap, and at b too if the power is odd. */
EQUATIONS(cluster)
{
    const double *shape = r->data, x = y[0] - r->b;

    out[0] = (x - shape[0]) * (x + shape[0]) * (shape[1] != 0 ? x : 1);
    return 0;
}

START_TEST(close_crossings_inside_a_long_step_are_all_found)
{
    uint64_t seed = _i;

    for (int trial = 0; trial < 100; trial++) {
        const int odd = trial % 2;
        const double gap = pow(10, random_between(&seed, -6, -1));
        double shape[] = {gap, odd};
        run *r = start(families[_i], (problem){.f = constant_rate, .n = 1});

        r->b = random_between(&seed, 0.2, 9.8);
        r->data = shape;
        ok(r, firk_set_first_step(r->solver, 10));
        set_roots(r, 1, cluster, NULL);
        expect_root(r, 10, r->b - gap, 1e-11, 0, odd ? 1 : -1);
        if (odd)
            expect_root(r, 10, r->b, 1e-11, 0, -1);
        expect_root(r, 10, r->b + gap, 1e-11, 0, 1);
        reach(r, 10);
        finish(r);
    }
}
END_TEST

EQUATIONS(fast_wave)
{
    out[0] = sin(r->a * t) - r->b;
    return 0;
}

START_TEST(a_function_far_faster_than_the_solution_is_followed)
{
    run *r = start(families[_i], (problem){.f = decay(1).f, .n = 1});

    r->a = 37;
    r->b = 0;
    set_roots(r, 1, fast_wave, NULL);
    for (int k = 1; k * pi / 37 < 10; k++)
        expect_root(r, 10, k * pi / 37, 1e-11, 0, k % 2 ? -1 : 1);
    reach(r, 10);

    r->a = 1e9;
    r->b = 1.01;
    restart(r, 0, NULL);
    reach(r, 10);
    ck_assert_int_lt(count(r, FIRK_ROOT_EVALS), 5000 * count(r, FIRK_STEPS));
    finish(r);
}
END_TEST

EQUATIONS(both_components)
{
    out[0] = y[0];
    out[1] = y[1];
    return 0;
}

START_TEST(directions_filter_the_roots)
{
    problem p = oscillator();

    p.kind = _i % VECTOR_KINDS;
    run *r = start(forms[_i / VECTOR_KINDS], p);
    ok(r, firk_set_options(r->solver, p.kind == MANY ? "linear=krylov" : ""));
    set_roots(r, 2, both_components, (int[]){1, -1});
    expect_root(r, 10, pi / 2, 1e-5, 1, -1);
    expect_root(r, 10, 2 * pi, 1e-5, 0, 1);
    expect_root(r, 10, 5 * pi / 2, 1e-5, 1, -1);
    reach(r, 9);

    set_roots(r, 2, both_components, NULL);
    expect_root(r, 10, 3 * pi, 1e-5, 0, -1);
    ok(r, firk_set_roots(r->solver, 0, NULL, NULL));
    reach(r, 15);
    finish(r);
}
END_TEST

/* The two levels are a rounding apart. */
EQUATIONS(one_level_twice)
{
    out[0] = y[0] - r->b;
    out[1] = r->b / 3 * (1 - 4e-16) - y[0] / 3;
    return 0;
}

START_TEST(simultaneous_roots_come_together)
{
    run *r = start(families[_i], decay(1));
    int found[2];

    set_roots(r, 2, one_level_twice, NULL);
    for (int k = 1; k <= 20; k++) {
        r->b = k / 25.0;
        restart(r, 0, (double[]){1});
        expect(r, advance(r, 5), FIRK_ROOT, "");
        ok(r, firk_get_roots(r->solver, found));
        ck_assert(found[0] == -1 && found[1] == 1 && r->v[0] <= r->b);
        reach(r, 5);
    }
    finish(r);
}
END_TEST

EQUATIONS(sixth_power)
{
    out[0] = pow(t, 6);
    return 0;
}

START_TEST(a_slow_start_from_zero_is_no_root)
{
    run *r = start(families[_i], (problem){.f = sixth_power, .n = 1});

    r->b = 0;
    set_roots(r, 1, level_b, NULL);
    reach(r, 2);
    expect_value(r, 0, 128.0 / 7, 10);
    finish(r);
}
END_TEST

EQUATIONS(falling)
{
    out[0] = y[1];
    out[1] = -2;
    return 0;
}

/* A ball that leaves the floor at speed v is back after the time v. */
START_TEST(a_ball_bounces_even_within_its_first_step)
{
    run *r = start(forms[_i / 2], (problem){.f = falling, .n = 2, .y0 = (double[]){0, 1}});

    r->b = 0;
    ok(r, firk_set_first_step(r->solver, 10));
    set_roots(r, 1, level_b, NULL);
    for (int k = 0; k < 12; k++) {
        expect_root(r, 10, 2 - ldexp(1, -k), 1e-6, 0, -1);
        restart(r, r->t, (double[]){_i % 2 ? r->v[0] : 0, -r->v[1] / 2}); /* on or just under it */
    }
    finish(r);
}
END_TEST

/* A stiff component that follows t. */
EQUATIONS(follower)
{
    out[0] = 1 - 1e9 * (y[0] - t);
    return 0;
}

START_TEST(a_restart_at_a_root_does_not_find_it_again)
{
    run *r = start(families[_i], (problem){.f = follower, .n = 1});

    set_roots(r, 1, level_b, NULL);
    expect_root(r, 2, 1, 1e-5, 0, 1);
    restart(r, r->t, (double[]){1 - 1e-7});
    set_roots(r, 1, level_b, (int[]){1});
    reach(r, 2);

    restart(r, 1 - 1e-7, (double[]){1 - 1e-7}); /* as close, but the root is a new one */
    expect_root(r, 2, 1, 1e-5, 0, 1);
    finish(r);
}
END_TEST

EQUATIONS(sign_of_level)
{
    out[0] = y[0] > 0.5 ? 1e300 : -1e-300;
    return 0;
}

START_TEST(a_jump_is_located_like_a_root_without_changing_the_steps)
{
    run *r = start(families[_i], decay(1)), *plain = start(families[_i], decay(1));
    firk_status status = FIRK_OK;

    set_roots(r, 1, sign_of_level, NULL);
    while ((status = step(r, 3)) == FIRK_OK) {
        ok(plain, step(plain, 3));
        ck_assert(r->t == plain->t);
    }
    expect(r, status, FIRK_ROOT, "");
    ck_assert_double_eq_tol(r->v[0], 0.5, 1e-13);
    ok(r, step(r, 3));
    ok(plain, step(plain, 3));
    ck_assert(r->t == plain->t && r->v[0] == plain->v[0]);
    finish(r);
    finish(plain);
}
END_TEST

START_TEST(wrong_root_arguments_are_refused)
{
    run *r = start("", decay(1));
    int found = 0;

    expect(r, firk_get_roots(r->solver, &found), FIRK_ERR_ARGUMENT, "no root functions");
    expect(r, firk_set_roots(r->solver, -1, call_roots, NULL), FIRK_ERR_ARGUMENT, "count");
    expect(r, firk_set_roots(r->solver, 1, NULL, NULL), FIRK_ERR_ARGUMENT, "function");
    expect(r, firk_set_roots(r->solver, 1, call_roots, (int[]){2}), FIRK_ERR_ARGUMENT, "direction");
    set_roots(r, 1, level_b, NULL);
    expect(r, firk_get_roots(r->solver, NULL), FIRK_ERR_ARGUMENT, "NULL");
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_backward_run_finds_its_root_once, 0, FAMILIES);
    tcase_add_loop_test(tests, outputs_root_and_stop_come_in_order, 0, FORMS);
    tcase_add_loop_test(tests, three_crossings_in_one_step_are_all_found, 0, 2 * FORMS);
    tcase_add_loop_test(tests, a_function_that_stays_zero_has_one_root, 0, FAMILIES);
    tcase_add_loop_test(tests, close_crossings_inside_a_long_step_are_all_found, 0, FAMILIES);
    tcase_add_loop_test(tests, a_function_far_faster_than_the_solution_is_followed, 0, FAMILIES);
    tcase_add_loop_test(tests, directions_filter_the_roots, 0, FORMS * VECTOR_KINDS);
    tcase_add_loop_test(tests, simultaneous_roots_come_together, 0, FAMILIES);
    tcase_add_loop_test(tests, a_slow_start_from_zero_is_no_root, 0, FAMILIES);
    tcase_add_loop_test(tests, a_ball_bounces_even_within_its_first_step, 0, 2 * FORMS);
    tcase_add_loop_test(tests, a_jump_is_located_like_a_root_without_changing_the_steps, 0,
                        FAMILIES);
    tcase_add_loop_test(tests, a_restart_at_a_root_does_not_find_it_again, 0, FAMILIES);
    tcase_add_test(tests, wrong_root_arguments_are_refused);
}
