/* Starts and failures that a shorter step does not cure, and whom the message blames. */
#include "solver/fixture.h"

#include <sunmatrix/sunmatrix_dense.h>

#include <string.h>

enum {
    DECADES = 8 /* rtol from 1e-3 to 1e-10 */
};

static run *start_case(int i, problem p, double atol_ratio)
{
    run *r = start(families[i / DECADES], p);
    const double rtol = pow(10, -3 - i % DECADES);

    set_tolerances(r, rtol, atol_ratio * rtol);
    return r;
}

EQUATIONS(snap)
{
    out[0] = r->a * (1 - y[0]);
    return 0;
}

START_TEST(a_transient_below_the_resolution_of_t_is_passed)
{
    run *r = start_case(_i, (problem){snap, 1, .y0 = (double[]){0.98}, .t0 = 1}, 1e-3);

    for (int k = 0; k < 9; k++) {
        static const char *const options[] = {"system=split", "system=single",
                                              "system=auto stop=residual"};
        const int power = 14 + 3 * (k % 3);

        ok(r, firk_set_options(r->solver, options[k / 3]));
        r->a = pow(10, power);
        reach(r, 2);
        expect_value(r, 0, 1, 10);
        /* A certified Lobatto IIIC has only three stages. */
        ck_assert_int_le(count(r, FIRK_STEPS), k >= 6 && _i / DECADES == 1 ? 3000 : 150);
        restart(r, 1, (double[]){0.98});
    }
    finish(r);
}
END_TEST

/* A run that lies wholly at the resolution of t loses no time to its rounding. */
START_TEST(steps_that_t_cannot_show_still_add_up)
{
    const double t0 = 0x1p40, unit = 0x1p-12; /* the spacing of the doubles at t0 */
    run *r = start_case(_i * DECADES + 4, (problem){snap, 1, .t0 = t0}, 1);

    r->a = 1 / unit;
    for (int k = 1; k <= 5; k++) {
        reach(r, t0 + k * unit);
        expect_value(r, 0, 1 - exp(-k), 10);
    }
    finish(r);
}
END_TEST

EQUATIONS(prescribed_fall)
{
    out[0] = y[1];
    out[1] = y[0] - 100 + r->a * t * t;
    return 0;
}

START_TEST(index_2_starts_from_rest_at_any_tolerance)
{
    for (int a = 0; a <= 1; a++) {
        run *r = start_case(_i, (problem){prescribed_fall, 2, .y0 = (double[]){100, 0}}, 1e-3);

        r->a = a ? 1e7 : 1e-3;
        ok(r, firk_set_mass(r->solver, matrix_of(r, DENSE, (double[]){1, 0, 0, 0})));
        ok(r, firk_set_index(r->solver, vector_of(r, (double[]){1, 2})));
        reach(r, 0.01);
        expect_value(r, 0, 100 - r->a * 1e-4, 1);
        ck_assert_double_eq_tol(r->v[1], -0.02 * r->a, 1e-4);
        ck_assert_int_le(count(r, FIRK_STEPS), 20);
        finish(r);
    }
}
END_TEST

EQUATIONS(pendulum)
{
    out[0] = y[2];
    out[1] = y[3];
    out[2] = -y[4] * y[0];
    out[3] = -y[4] * y[1] - 1;
    out[4] = y[0] * y[0] + y[1] * y[1] - 1;
    return 0;
}

static long swing(int i, double first_output)
{
    const double y0[] = {sin(1), -cos(1), 0, 0, cos(1)};
    double M[25] = {0};
    run *r = start_case(i, (problem){pendulum, 5, .y0 = y0}, 1);

    M[0] = M[6] = M[12] = M[18] = 1;
    ok(r, firk_set_mass(r->solver, matrix_of(r, DENSE, M)));
    ok(r, firk_set_index(r->solver, vector_of(r, (double[]){1, 1, 2, 2, 3})));
    reach(r, first_output);
    reach(r, 10);

    const double energy = 0.5 * (r->v[2] * r->v[2] + r->v[3] * r->v[3]) + r->v[1];
    const long steps = count(r, FIRK_STEPS);
    ck_assert_double_eq_tol(energy, -cos(1), 100 * r->rtol);
    finish(r);
    return steps;
}

START_TEST(the_first_output_does_not_set_the_cost_of_index_3)
{
    const long usual = swing(_i, 1);

    for (int k = 1; k <= 4; k++)
        ck_assert_int_le(2 * swing(_i, pow(10, -k)), 3 * usual + 10);
}
END_TEST

enum {
    COPIES = 150
};

EQUATIONS(turning_constraint)
{
    for (int k = 0; k < r->problem.n; k += 2) {
        out[k] = -y[k + 1];
        out[k + 1] = (2 + sin(t)) * y[k + 1] - y[k];
    }
    return 0;
}

/* The integral of 1 / (2 + sin t) from 0, continued over the poles of the tangent. */
static double exposure(double t)
{
    const double root = sqrt(3), pi = acos(-1);
    const double turns = floor(t / (2 * pi) + 0.5);

    return 2 / root * (atan((2 * tan(t / 2) + 1) / root) + pi * turns - pi / 6);
}

static long turning_steps(const char *options, int copies, double tolerance, double stop)
{
    double y0[2 * COPIES];

    for (int i = 0; i < 2 * copies; i++)
        y0[i] = 2 - i % 2;
    run *r = start(options, (problem){turning_constraint, 2 * copies, .y0 = y0});
    SUNMatrix M = matrix_of(r, DENSE, NULL);

    for (int i = 0; i < 2 * copies; i += 2)
        SM_ELEMENT_D(M, i, i) = 1;
    ok(r, firk_set_mass(r->solver, M));
    ok(r, firk_set_options(r->solver, "linear=dense"));
    ok(r, firk_set_stop_time(r->solver, stop));
    set_tolerances(r, tolerance, tolerance);
    reach(r, stop);
    expect_value(r, 0, 2 * exp(-exposure(stop)), 10);
    ck_assert_double_ge(firk_get_quantity(r->solver, FIRK_LAST_STEP), 0.02);

    const long steps = count(r, FIRK_STEPS);
    finish(r);
    return steps;
}

/* The Jacobian is dear and soon stale in its algebraic rows, which no shorter step cures. */
START_TEST(a_stale_jacobian_is_renewed_and_not_crawled_past)
{
    static const double stops[] = {20, 7, 13, 1};
    const double tolerance = pow(10, -2 - (_i - _i % 2)), stop = stops[_i / 2];
    const long one = turning_steps(families[_i % 2], 1, tolerance, stop);

    ck_assert_int_le(turning_steps(families[_i % 2], COPIES, tolerance, stop), one + 12);
}
END_TEST

START_TEST(a_fixed_step_that_is_too_long_is_blamed)
{
    run *r = start(families[_i], robertson());

    r->jacobian = robertson_jacobian;
    ok(r, firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), call_jacobian));
    ok(r, firk_set_fixed_step(r->solver, 1));
    expect(r, advance(r, 1e5), FIRK_ERR_CONVERGENCE, "the step is fixed, and too long");
    finish(r);
}
END_TEST

enum {
    CELLS = 30
};

EQUATIONS(driven_chain)
{
    for (int i = 0; i < CELLS; i++)
        out[i] = 1e6 * ((i > 0 ? y[i - 1] : sin(t)) - y[i]);
    return 0;
}

EQUATIONS(jacobian_with_a_wrong_entry)
{
    for (int i = 0; i < CELLS; i++) {
        out[i * CELLS + i] = i == 17 ? r->a : -1e6;
        if (i > 0)
            out[i * CELLS + i - 1] = 1e6;
    }
    return 0;
}

START_TEST(a_wrong_jacobian_is_suspected)
{
    static const double entries[] = {1e6, 0, -1e12};
    run *r = start(families[_i % 3], (problem){.f = driven_chain, .n = CELLS});

    r->a = entries[_i / 3];
    r->jacobian = jacobian_with_a_wrong_entry;
    ok(r, firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), call_jacobian));
    ok(r, firk_set_max_steps(r->solver, 500));
    expect(r, advance(r, 100), FIRK_ERR_MAX_STEPS, "the Jacobian may be wrong");
    ck_assert_ptr_nonnull(strstr(firk_message(r->solver), "failures"));
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_transient_below_the_resolution_of_t_is_passed, 0, 3 * DECADES);
    tcase_add_loop_test(tests, steps_that_t_cannot_show_still_add_up, 0, FAMILIES);
    tcase_add_loop_test(tests, index_2_starts_from_rest_at_any_tolerance, 0,
                        STIFFLY_ACCURATE * DECADES);
    tcase_add_loop_test(tests, the_first_output_does_not_set_the_cost_of_index_3, 0,
                        STIFFLY_ACCURATE * DECADES);
    tcase_add_loop_test(tests, a_stale_jacobian_is_renewed_and_not_crawled_past, 0, 8);
    tcase_add_loop_test(tests, a_fixed_step_that_is_too_long_is_blamed, 0, 3);
    tcase_add_loop_test(tests, a_wrong_jacobian_is_suspected, 0, 9);
}
