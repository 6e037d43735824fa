/* Output times, stop times, discontinuities, single steps and step limits. */
#include "solver/fixture.h"

START_TEST(an_output_at_the_start_takes_no_step)
{
    run *r = start(families[_i], decay(1));

    reach(r, 0);
    ck_assert(r->t == 0 && r->v[0] == 1);
    ck_assert_int_eq(count(r, FIRK_RHS_EVALS), 0);
    expect(r, step(r, 0), FIRK_ERR_ARGUMENT, "direction");
    reach(r, -1);
    expect_value(r, 0, exp(1), 10);
    finish(r);
}
END_TEST

EQUATIONS(fails_beyond_a)
{
    out[0] = 2 * y[0];
    return fabs(t) > r->a ? -1 : 0;
}

START_TEST(f_is_never_called_beyond_the_stop_time)
{
    for (int k = 0; k < 40; k++) {
        const double t_stop = (k % 2 ? -1e-4 : 1e-4) * pow(1.3, k);
        run *r = start(families[_i], (problem){.f = fails_beyond_a, .n = 1, .y0 = (double[]){1}});

        r->a = fabs(t_stop);
        ok(r, firk_set_stop_time(r->solver, t_stop));
        expect(r, advance(r, copysign(10, t_stop)), FIRK_STOP_TIME, "");
        ck_assert(r->t == t_stop);
        expect_value(r, 0, exp(2 * t_stop), k == 0 ? 1 : 100);
        finish(r);
    }
}
END_TEST

EQUATIONS(pole_at_one)
{
    out[0] = 1 / (t - 1);
    return 0;
}

START_TEST(an_interval_of_a_few_roundings_ends_in_bounded_work)
{
    const double t0 = 1 + 1e-15, t1 = 1 + 1e-12;
    run *r = start(families[_i], (problem){.f = pole_at_one, .n = 1, .t0 = t0});

    if (advance(r, t1) == FIRK_OK)
        expect_value(r, 0, log((t1 - 1) / (t0 - 1)), 100);
    else
        ck_assert(*firk_message(r->solver) && r->t >= t0 && r->t < t1 && isfinite(r->v[0]));
    ck_assert_int_lt(count(r, FIRK_RHS_EVALS), 100000);
    finish(r);
}
END_TEST

START_TEST(a_stop_time_just_past_a_step_is_met_exactly)
{
    run *r = start(families[_i], decay(1));

    r->a = 0;
    ok(r, firk_set_options(r->solver, "first_step=1 max_step=1"));
    ok(r, firk_set_stop_time(r->solver, 2 + 1e-15));
    expect(r, advance(r, 3), FIRK_STOP_TIME, "");
    ck_assert(r->t == 2 + 1e-15 && r->v[0] == 1);
    finish(r);
}
END_TEST

START_TEST(stop_times_one_rounding_apart_do_not_stall_the_run)
{
    run *r = start(families[_i], decay(1));
    double t_stop = 0.3;

    for (int k = 0; k < 3; k++) {
        ok(r, firk_set_stop_time(r->solver, t_stop));
        expect(r, advance(r, 2), FIRK_STOP_TIME, "");
        ck_assert(r->t == t_stop);
        t_stop = nextafter(t_stop, 1);
    }
    const long steps = count(r, FIRK_STEPS);
    reach(r, 0.6);
    expect_value(r, 0, exp(-0.6), 10);
    ck_assert_int_le(count(r, FIRK_STEPS) - steps, 10);
    finish(r);
}
END_TEST

START_TEST(a_stop_time_is_spent_once_it_is_returned)
{
    run *r = start(families[_i], decay(1));

    ok(r, firk_set_stop_time(r->solver, -1));
    expect(r, advance(r, 1), FIRK_ERR_ARGUMENT, "behind");
    ok(r, firk_set_stop_time(r->solver, 1));
    reach(r, 1);
    reach(r, 2);
    expect_value(r, 0, exp(-2), 10);
    expect(r, firk_set_stop_time(r->solver, 1.5), FIRK_ERR_ARGUMENT, "behind");

    const double now = firk_get_quantity(r->solver, FIRK_TIME);
    ok(r, firk_set_stop_time(r->solver, now));
    expect(r, advance(r, 50), FIRK_STOP_TIME, "");
    ck_assert(r->t == now);
    ok(r, firk_set_stop_time(r->solver, 40));
    ok(r, firk_set_stop_time(r->solver, INFINITY));
    reach(r, 50);
    finish(r);
}
END_TEST

EQUATIONS(rate_b_after_a)
{
    out[0] = t >= r->a ? r->b : 1;
    return 0;
}

START_TEST(a_time_that_a_long_step_has_overtaken_still_counts)
{
    run *r = start(families[_i / 2], (problem){.f = rate_b_after_a, .n = 1});

    ok(r, firk_set_first_step(r->solver, 10));
    reach(r, 0.5);
    ck_assert_double_gt(firk_get_quantity(r->solver, FIRK_TIME), 2);
    r->b = -1;
    if (_i % 2) {
        ok(r, firk_set_discontinuities(r->solver, 2, (double[]){0.25, 1}));
    } else {
        ok(r, firk_set_stop_time(r->solver, 1));
        expect(r, advance(r, 2), FIRK_STOP_TIME, "");
        expect_value(r, 0, 1, 1);
    }
    reach(r, 2);
    ck_assert_double_eq_tol(r->v[0], 0, 1e-5);
    finish(r);
}
END_TEST

/* y = b exp(-(t - t0) / a) */
EQUATIONS(scaled_decay)
{
    out[0] = -y[0] / r->a;
    return 0;
}

EQUATIONS(scaled_half)
{
    out[0] = *(const double *)r->data * (y[0] / r->b - 0.5);
    return 0;
}

START_TEST(no_scale_changes_the_answer)
{
    static const struct {
        double time, state, root, t0;
    } scales[] = {{1, 1, 1, 0},     {1e-30, 1, 1, 0},  {1e30, 1, 1, 0},  {1e-100, 1, 1, 0},
                  {1e100, 1, 1, 0}, {1, 1e-200, 1, 0}, {1, 1e200, 1, 0}, {1, 1, 1e-290, 0},
                  {1, 1, 1e300, 0}, {1, 1, 1, 1e9},    {1, 1, 1, -1e9},  {-1e-9, 1e20, 1e-20, 0}};
    long plain_steps = 0;

    for (int k = 0; k < LENGTH(scales); k++) {
        const double t0 = scales[k].t0, unit = scales[k].time;
        double root_scale = scales[k].root;
        run *r = start(families[_i],
                       (problem){.f = scaled_decay, .n = 1, .y0 = &scales[k].state, .t0 = t0});

        r->a = unit;
        r->b = scales[k].state;
        r->data = &root_scale;
        set_tolerances(r, 1e-6, 1e-9 * r->b);
        set_roots(r, 1, scaled_half, NULL);
        expect(r, advance(r, t0 + 3 * unit), FIRK_ROOT, "");
        ck_assert_double_eq_tol((r->t - t0) / unit, log(2), 1e-5);
        reach(r, t0 + 3 * unit);
        expect_value(r, 0, r->b * exp(-3), 10);
        plain_steps = k == 0 ? count(r, FIRK_STEPS) : plain_steps;
        ck_assert_msg(count(r, FIRK_STEPS) <= plain_steps * 5 / 4 + 2, "scale %d", k);
        finish(r);
    }
}
END_TEST

EQUATIONS(sawtooth)
{
    out[0] = t - floor(t);
    return 0;
}

START_TEST(restarts_at_each_jump_give_the_integral)
{
    run *r = start(families[_i], (problem){.f = sawtooth, .n = 1});

    for (int k = 1; k <= 10; k++) {
        ok(r, firk_set_stop_time(r->solver, k));
        reach(r, k);
        restart(r, k, r->v);
    }
    expect_value(r, 0, 5, 10);
    finish(r);
}
END_TEST

EQUATIONS(fine_sawtooth)
{
    out[0] = 10 * t - floor(10 * t);
    return 0;
}

/* Each time is declared thrice, out of order, and not quite where f has it. */
START_TEST(declared_jumps_cost_no_rejections_in_either_direction)
{
    const double direction = _i % 2 ? -1 : 1;
    run *r = start(families[_i / 2], (problem){.f = fine_sawtooth, .n = 1});
    double times[3 * 21];

    for (int k = 0; k <= 20; k++) {
        times[k] = times[21 + k] = (10 - k) * 0.1;
        times[42 + k] = (k - 10) / 10.0;
    }
    ok(r, firk_set_discontinuities(r->solver, LENGTH(times), times));
    ok(r, firk_set_stop_time(r->solver, direction * nextafter(0.3, 1)));
    expect(r, advance(r, direction), FIRK_STOP_TIME, "");
    ok(r, firk_set_stop_time(r->solver, direction * nextafter(0.5, 0)));
    expect(r, advance(r, direction), FIRK_STOP_TIME, "");
    reach(r, direction);
    ck_assert_double_eq_tol(r->v[0], direction / 2, 1e-12);
    ck_assert_int_le(count(r, FIRK_ERROR_FAILURES), 2);
    ck_assert_int_le(count(r, FIRK_STEPS), 100);
    finish(r);
}
END_TEST

EQUATIONS(pulse)
{
    out[0] = t > 20 && t < 20.1 ? 1e4 : 0;
    return 0;
}

START_TEST(a_pulse_is_found_if_declared_or_longer_than_a_step)
{
    run *r = start(forms[_i / 2], (problem){.f = pulse, .n = 1});

    if (_i % 2)
        ok(r, firk_set_discontinuities(r->solver, 2, (double[]){20.1, 20}));
    else
        ok(r, firk_set_step_limits(r->solver, 0, 0.05));
    reach(r, 100);
    expect_value(r, 0, 1000, _i % 2 ? 1 : 100);
    finish(r);
}
END_TEST

START_TEST(single_steps_join_up_and_can_be_interpolated)
{
    run *r = start(forms[_i], oscillator());

    set_tolerances(r, 1e-8, 1e-8);
    ok(r, firk_set_stop_time(r->solver, 5));
    for (long steps = 1; r->t < 5; steps++) {
        const double t_start = r->t;

        ck_assert_int_ge(step(r, 1), FIRK_OK);
        ck_assert_int_eq(count(r, FIRK_STEPS), steps);
        ck_assert(firk_get_quantity(r->solver, FIRK_LAST_STEP) == r->t - t_start);
        for (int k = 0; k <= 1; k++) {
            const double t = t_start + 0.3 * (r->t - t_start);

            ok(r, firk_interpolate(r->solver, t, k, r->y));
            read_vector(r->y, r->v);
            expect_value(r, 0, k ? cos(t) : sin(t), k ? 100 / (r->t - t_start) : 10);
        }
        ok(r, firk_interpolate(r->solver, t_start, (int)count(r, FIRK_DEGREE), r->y));
    }
    ck_assert(r->t == 5);
    finish(r);
}
END_TEST

START_TEST(outputs_may_go_back_within_the_last_step_only)
{
    run *r = start(families[_i], decay(1));

    ok(r, firk_interpolate(r->solver, 0, 0, r->y));
    expect(r, firk_interpolate(r->solver, 0, 1, r->y), FIRK_ERR_ARGUMENT, "degree 0");
    while (r->t < 1)
        ok(r, step(r, 1));

    const double t_end = r->t, h = firk_get_quantity(r->solver, FIRK_LAST_STEP);
    const long steps = count(r, FIRK_STEPS);
    for (int k = 0; k <= 4; k++) {
        reach(r, t_end - h * k / 4);
        expect_value(r, 0, exp(-r->t), 10);
    }
    expect(r, advance(r, t_end - 1.01 * h), FIRK_ERR_ARGUMENT, "outside the last step");
    ck_assert(r->t == t_end);
    expect(r, firk_interpolate(r->solver, t_end + h / 100, 0, r->y), FIRK_ERR_ARGUMENT, "outside");
    expect(r, firk_interpolate(r->solver, NAN, 0, r->y), FIRK_ERR_ARGUMENT, "outside");
    expect(r, firk_interpolate(r->solver, t_end, -1, r->y), FIRK_ERR_ARGUMENT, "derivative");
    ok(r, step(r, 1));
    ck_assert(r->t == t_end);
    ck_assert_int_eq(count(r, FIRK_STEPS), steps);
    finish(r);
}
END_TEST

START_TEST(the_step_limit_ends_a_call_but_not_the_run)
{
    run *r = start(families[_i], oscillator());
    long calls = 0;

    ok(r, firk_set_max_steps(r->solver, 3));
    while (advance(r, 20) == FIRK_ERR_MAX_STEPS) {
        ck_assert_int_eq(count(r, FIRK_STEPS), 3 * ++calls);
        ck_assert_double_eq_tol(r->v[0], sin(r->t), 1e-4);
    }
    ck_assert(calls > 0 && r->t == 20);
    ck_assert_str_eq(firk_message(r->solver), "");
    finish(r);
}
END_TEST

START_TEST(step_sizes_obey_their_settings)
{
    run *r = start(families[_i], decay(1));

    ok(r, firk_set_first_step(r->solver, 1e-3));
    ok(r, firk_set_step_limits(r->solver, 0, 0.02));
    while (r->t > -1) {
        ok(r, step(r, -1));
        ck_assert_double_ge(firk_get_quantity(r->solver, FIRK_LAST_STEP), -0.02 * (1 + 1e-12));
        ck_assert_double_lt(firk_get_quantity(r->solver, FIRK_NEXT_STEP), 0);
    }
    ck_assert_double_eq(firk_get_quantity(r->solver, FIRK_FIRST_STEP), -1e-3);

    restart(r, 0, (double[]){1});
    ok(r, firk_set_fixed_step(r->solver, 0.01));
    reach(r, 0.995);
    ck_assert_int_eq(count(r, FIRK_STEPS), 100);

    restart(r, 0, (double[]){1});
    ok(r, firk_set_options(r->solver,
                           "stages=2 fixed_step=off first_step=auto max_step=0 min_step=3"));
    expect(r, advance(r, 30), FIRK_ERR_ACCURACY, "min_step");
    finish(r);
}
END_TEST

START_TEST(rewinding_makes_a_changed_parameter_act_from_the_last_output)
{
    run *r = start(families[_i], decay(1));
    double exponent = 0;

    ok(r, firk_rewind(r->solver));
    for (int k = 1; k <= 20; k++) {
        reach(r, 0.05 * k);
        exponent -= 0.05 * r->a;
        expect_value(r, 0, exp(exponent), 10);
        r->a = k % 3;
        ok(r, firk_rewind(r->solver));
        ck_assert(firk_get_quantity(r->solver, FIRK_TIME) == 0.05 * k);
    }
    ck_assert_int_ge(count(r, FIRK_STEPS), 20);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_output_at_the_start_takes_no_step, 0, FAMILIES);
    tcase_add_loop_test(tests, f_is_never_called_beyond_the_stop_time, 0, FAMILIES);
    tcase_add_loop_test(tests, an_interval_of_a_few_roundings_ends_in_bounded_work, 0, FAMILIES);
    tcase_add_loop_test(tests, a_stop_time_just_past_a_step_is_met_exactly, 0, FAMILIES);
    tcase_add_loop_test(tests, stop_times_one_rounding_apart_do_not_stall_the_run, 0, FAMILIES);
    tcase_add_loop_test(tests, a_stop_time_is_spent_once_it_is_returned, 0, FAMILIES);
    tcase_add_loop_test(tests, a_time_that_a_long_step_has_overtaken_still_counts, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, no_scale_changes_the_answer, 0, FAMILIES);
    tcase_add_loop_test(tests, restarts_at_each_jump_give_the_integral, 0, FAMILIES);
    tcase_add_loop_test(tests, declared_jumps_cost_no_rejections_in_either_direction, 0,
                        2 * FAMILIES);
    tcase_add_loop_test(tests, a_pulse_is_found_if_declared_or_longer_than_a_step, 0, 2 * FORMS);
    tcase_add_loop_test(tests, single_steps_join_up_and_can_be_interpolated, 0, FORMS);
    tcase_add_loop_test(tests, outputs_may_go_back_within_the_last_step_only, 0, FAMILIES);
    tcase_add_loop_test(tests, the_step_limit_ends_a_call_but_not_the_run, 0, FAMILIES);
    tcase_add_loop_test(tests, step_sizes_obey_their_settings, 0, FAMILIES);
    tcase_add_loop_test(tests, rewinding_makes_a_changed_parameter_act_from_the_last_output, 0,
                        FAMILIES);
}
