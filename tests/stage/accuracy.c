/* Orders of convergence, the meaning of the tolerance, dense output, and Gauss's invariants. */
#include "stage/fixture.h"

#include <math.h>

static const double start[2] = {1, 0};

static double spiral_error(const run *r, double t)
{
    double exact[2];

    spiral_solution(t, exact);
    return hypot(r->y[0] - exact[0], r->y[1] - exact[1]);
}

static double fixed_step_error(int family, int s, double h)
{
    run r = run_start(spiral, NULL, 2, start, 1e-15, "method=%s stages=%d fixed_step=%.17g",
                      family_names[family], s, h);

    double error = 0;

    for (int t = 1; t <= 4; t++) { /* at any one time the leading term may happen to be small */
        run_to(&r, t);
        error = fmax(error, spiral_error(&r, t));
    }
    run_end(&r);
    return error;
}

START_TEST(the_observed_order_is_the_classical_one)
{
    static const int shortfall[4] = {1, 0, 2, 1};
    /* Steps per unit of time, by order: enough for the leading term, and too few for rounding. */
    static const double coarse[] = {0, 128, 128, 128, 16, 16, 16, 8, 8, 2, 2};
    static const double fine[] = {0, 256, 256, 256, 32, 32, 32, 16, 16, 10, 4};

    for (int s = _i == FIRK_LOBATTO ? 2 : 1; s <= 5; s++) {
        const int order = 2 * s - shortfall[_i];
        const double gain =
            fixed_step_error(_i, s, 1 / coarse[order]) / fixed_step_error(_i, s, 1 / fine[order]);
        const double observed = log(gain) / log(fine[order] / coarse[order]);

        ck_assert_msg(lround(observed) == order, "%d stages show order %g", s, observed);
    }
}
END_TEST

static double digits_at(int family, int s, double tolerance, double lambda)
{
    run r = lambda == 0 ? run_start(spiral, NULL, 2, start, tolerance, "method=%s stages=%d",
                                    family_names[family], s)
                        : run_start(relaxation, &lambda, 1, &(double){0}, tolerance,
                                    "method=%s stages=%d", family_names[family], s);
    double error = 0;

    for (int t = 10; t <= 30; t += 10) {
        run_to(&r, t);
        error = fmax(error, lambda == 0 ? spiral_error(&r, t) : fabs(r.y[0] - sin(t)));
    }
    run_end(&r);
    return -log10(error);
}

START_TEST(a_decade_of_tolerance_buys_about_a_digit)
{
    const int family = _i % 4;
    const int s = 3 + _i / 4;
    static const double stiffness[] = {0, -30, -1e3, -1e6};

    for (int k = 0; k < 4; k++)
        for (int asked = 4; asked <= 10; asked += 2) {
            const double digits = digits_at(family, s, pow(10, -asked), stiffness[k]);
            ck_assert_msg(digits > asked - 1.3 && (k > 0 || digits < asked + 3.5),
                          "%s with %d stages, lambda %g: %.1f digits for %d", family_names[family],
                          s, stiffness[k], digits, asked);
        }
}
END_TEST

START_TEST(dense_output_and_its_derivative_meet_the_tolerance)
{
    const double tolerance = 1e-8;
    run r = run_start(spiral, NULL, 2, start, tolerance, "method=%s stages=%d",
                      family_names[_i % 4], 3 + _i / 4);
    N_Vector f = N_VClone(r.vector);

    for (int i = 1; i <= 500; i++) {
        const double t = 0.01 * i;
        run_to(&r, t);
        ck_assert_double_le(spiral_error(&r, t), 20 * tolerance);

        const double h = firk_get_quantity(r.solver, FIRK_LAST_STEP);
        spiral(t, r.vector, f, NULL);
        ck_assert_int_eq(firk_interpolate(r.solver, t, 1, r.vector), FIRK_OK);
        N_VLinearSum(1, r.vector, -1, f, f);
        ck_assert_double_le(N_VMaxNorm(f), 500 * tolerance / h);
    }
    N_VDestroy(f);
    run_end(&r);
}
END_TEST

START_TEST(the_pieces_of_the_interpolant_join)
{
    static const char *const forms[] = {"slopes", "values", "mixed"};
    run r = run_start(spiral, NULL, 2, start, 1e-3, "method=%s stages=3 form=%s",
                      family_names[_i % 4], forms[_i / 4]);

    for (double t = 0; t < 5;) {
        const double before[3] = {r.y[0], r.y[1], t};
        ck_assert_int_eq(firk_step(r.solver, 5, r.vector, &t), FIRK_OK);
        ck_assert_int_eq(firk_interpolate(r.solver, before[2], 0, r.vector), FIRK_OK);
        ck_assert_double_le(hypot(r.y[0] - before[0], r.y[1] - before[1]), 1e-14);
        ck_assert_int_eq(firk_get_vector(r.solver, FIRK_STATE, r.vector), FIRK_OK);
    }
    run_end(&r);
}
END_TEST

/* Each step may change the energy by twice the solve error, a fiftieth of the tolerance. */
START_TEST(gauss_keeps_the_energy_of_an_oscillator_without_damping)
{
    static const double tolerances[] = {1e-3, 1e-6, 1e-10};
    const double tolerance = tolerances[_i % 3];
    run r = run_start(oscillator, NULL, 2, start, tolerance, "method=gauss stages=%d", 2 + _i / 3);

    ck_assert_int_eq(firk_set_stop_time(r.solver, 200), FIRK_OK);
    run_to(&r, 200);
    ck_assert_int_eq(run_count(&r, FIRK_DAMPING_STEPS), 0);
    ck_assert_double_eq_tol(r.y[0] * r.y[0] + r.y[1] * r.y[1], 1,
                            0.1 * tolerance * (double)run_count(&r, FIRK_STEPS));
    run_end(&r);
}
END_TEST

START_TEST(gauss_keeps_the_energy_to_rounding_when_solved_tightly)
{
    run r =
        run_start(oscillator, NULL, 2, start, 1e-3, "method=gauss stages=2 stage_tolerance=1e-13");

    ck_assert_int_eq(firk_set_stop_time(r.solver, 200), FIRK_OK);
    run_to(&r, 200);
    ck_assert_double_ge(fabs(r.y[0] - cos(200)), 1e-6);
    ck_assert_double_eq_tol(r.y[0] * r.y[0] + r.y[1] * r.y[1], 1, 1e-12);
    run_end(&r);
}
END_TEST

/* y' = -1e9 (y - g) + g' for g = exp(-t): a remnant that stays while the tolerance shrinks with g.
 */
static int fading(double t, N_Vector y, N_Vector f, void *data)
{
    (void)data;
    NV_Ith_S(f, 0) = -1e9 * (NV_Ith_S(y, 0) - exp(-t)) - exp(-t);
    return 0;
}

START_TEST(damping_removes_a_stiff_remnant_with_one_step_in_ten_at_most)
{
    run r = run_start(fading, NULL, 1, start, 1, "method=gauss stages=%d", _i);

    ck_assert_int_eq(firk_set_tolerances(r.solver, 1e-6, 0), FIRK_OK);
    run_to(&r, 60);
    ck_assert_double_eq_tol(r.y[0] / exp(-60), 1, 1e-5);
    ck_assert_int_gt(run_count(&r, FIRK_DAMPING_STEPS), 0);
    ck_assert_int_le(10 * run_count(&r, FIRK_DAMPING_STEPS), run_count(&r, FIRK_STEPS));
    ck_assert_int_lt(run_count(&r, FIRK_STEPS), 5000);
    run_end(&r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_observed_order_is_the_classical_one, 0, 4);
    tcase_add_loop_test(tests, a_decade_of_tolerance_buys_about_a_digit, 0, 4 * 7);
    tcase_add_loop_test(tests, dense_output_and_its_derivative_meet_the_tolerance, 0, 4 * 7);
    tcase_add_loop_test(tests, the_pieces_of_the_interpolant_join, 0, 4 * 3);
    tcase_add_loop_test(tests, gauss_keeps_the_energy_of_an_oscillator_without_damping, 0, 3 * 8);
    tcase_add_test(tests, gauss_keeps_the_energy_to_rounding_when_solved_tightly);
    tcase_add_loop_test(tests, damping_removes_a_stiff_remnant_with_one_step_in_ten_at_most, 2, 6);
}
