/* The papers' examples, run through the integrator. All are linear in one complex unknown. */
#include "analysis/methods.h"

#include "support/context.h"

#include <firk/firk.h>

#include <nvector/nvector_serial.h>

#include <complex.h>
#include <math.h>
#include <stdio.h>

/* y' = lambda(t) (y - g(t)) + g'(t), where g = t^power, or 0 for a negative power. */
typedef struct example {
    double complex (*lambda)(const struct example *, double t);
    double size, h;
    int power;
    firk_solver *solver;
    N_Vector y;
} example;

static double complex get(N_Vector y)
{
    return NV_Ith_S(y, 0) + I * NV_Ith_S(y, 1);
}

static void put(N_Vector y, double complex value)
{
    NV_Ith_S(y, 0) = creal(value);
    NV_Ith_S(y, 1) = cimag(value);
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    const example *e = data;
    const double g = e->power >= 0 ? pow(t, e->power) : 0;
    const double slope = e->power > 0 ? e->power * pow(t, e->power - 1) : 0;

    put(ydot, e->lambda(e, t) * (get(y) - g) + slope);
    return 0;
}

/* Takes over the tableau. */
static void start(example *e, firk_tableau *tableau, const char *form, double y0)
{
    char options[80];

    snprintf(options, sizeof options, "system=coupled jacobians=per-stage form=%s", form);
    e->y = N_VNew_Serial(2, test_context());
    put(e->y, y0);
    ASSERT_OK(firk_create(&e->solver, rhs, e, 0, e->y));
    ASSERT_OK(firk_set_tableau(e->solver, tableau));
    ASSERT_OK(firk_set_options(e->solver, options));
    ASSERT_OK(firk_set_tolerances(e->solver, 1e-12, 1e-12));
    firk_tableau_destroy(tableau);
}

static void stop(example *e)
{
    firk_destroy(e->solver);
    N_VDestroy(e->y);
}

/* The largest result of a step from 0 over the unit residuals: the norm of the row of responses. */
static double amplification(example *e, firk_tableau *tableau, const char *form)
{
    const int s = firk_tableau_get(tableau, NULL, NULL, NULL);
    double norm = 0;

    start(e, tableau, form, 0);

    N_Vector *residual = N_VCloneVectorArray(s, e->y);
    for (int i = 0; i < s; i++) {
        for (int j = 0; j < s; j++)
            put(residual[j], i == j);
        ck_assert_msg(firk_trial_step(e->solver, e->h, residual, e->y) == FIRK_OK, "%s",
                      firk_message(e->solver));
        norm = hypot(norm, cabs(get(e->y)));
    }
    N_VDestroyVectorArray(residual, s);
    stop(e);
    return norm;
}

/* h lambda goes from i N through 0 to -i N within the step. */
static double complex turning(const example *e, double t)
{
    return I * e->size / e->h * (1 - 2 * t / e->h);
}

/* The same in the class beta = -1 / h. */
static double complex damped_turning(const example *e, double t)
{
    return turning(e, t) - 1 / e->h;
}

static double complex constant(const example *e, double t)
{
    (void)t;
    return e->size;
}

static double complex spinning(const example *e, double t)
{
    return I * constant(e, t);
}

static double complex fading(const example *e, double t)
{
    return e->size / (1 + t);
}

/* Hundsdorfer and Spijker, Example 3.7. */
START_TEST(only_the_mixed_form_of_lobatto_withstands_a_turning_jacobian)
{
    static const double expected[3][3] = {
        {23.57, 16.68, 0.236}, {2357.02, 1666.67, 0.236}, {235701.6, 166666, 0.236}};
    const char *const forms[] = {"values", "slopes", "mixed"};
    example e = {turning, pow(100, _i + 1), 1, -1, NULL, NULL};
    const double Z[] = {0, e.size, 0, 0, 0, -e.size};
    firk_analysis *analysis = analysis_of(builtin(FIRK_LOBATTO, 3));

    for (int k = 0; k < 3; k++) {
        const double tolerance = fmax(1e-4 * expected[_i][k], k < 2 ? 5e-3 : 5e-4);
        double predicted = 0;

        ASSERT_OK(firk_amplification(analysis, forms[k], Z, &predicted, NULL));
        ck_assert_double_eq_tol(predicted, expected[_i][k], tolerance);
        ck_assert_double_eq_tol(amplification(&e, builtin(FIRK_LOBATTO, 3), forms[k]),
                                expected[_i][k], tolerance);
    }

    /* With one Z for all stages nothing shows. */
    e.lambda = spinning;
    for (int k = 0; k < 3; k++)
        ck_assert_double_le(amplification(&e, builtin(FIRK_LOBATTO, 3), forms[k]), 1.1);
    firk_analysis_destroy(analysis);
}
END_TEST

/* Example 3.9. */
START_TEST(eulers_values_amplify_by_h_mu)
{
    example e = {constant, -pow(1000, _i), 0.25, -1, NULL, NULL};

    ck_assert_double_eq_tol(amplification(&e, typed(euler), "values") / (e.h * e.size), -1, 1e-12);
    ck_assert_double_eq_tol(amplification(&e, typed(euler), "slopes"), 1, 1e-12);
}
END_TEST

/* Kraaijevanger and Spijker, section 1.3: y' = -20 (y - 1) / (1 + t) with h_n = 2^(n-1). */
START_TEST(the_trapezoidal_rule_lets_an_error_grow_by_three_halves)
{
    example e = {fading, -20, 1, 0, NULL, NULL};
    double error = 0.125, t = 0;

    start(&e, _i ? builtin(FIRK_GAUSS, 1) : typed(trapezoidal), "auto", 1 + error);
    for (int n = 1; n <= 12; n++) {
        ASSERT_OK(firk_set_fixed_step(e.solver, ldexp(1, n - 1)));
        ASSERT_OK(firk_step(e.solver, 1e6, e.y, &t));
        ck_assert_double_eq(t, ldexp(1, n) - 1);

        /* The midpoint rule has the same stability function, but is algebraically stable. */
        const double factor = (creal(get(e.y)) - 1) / error;
        ck_assert_double_eq_tol(factor, _i ? -17.0 / 23 : -1.5, 1e-8);
        error *= factor;
    }
    stop(&e);
}
END_TEST

/* Explicit Euler has the radius 1, and y' = mu y is in the class alpha = 1 / mu. */
START_TEST(the_contractive_step_limit_is_sharp)
{
    firk_analysis *analysis = analysis_of(typed(euler));
    example e = {constant, -8, 0, -1, NULL, NULL};

    ASSERT_OK(firk_contractive_step(analysis, 1 / e.size, &e.h));
    start(&e, typed(euler), "auto", 1);
    ASSERT_OK(firk_trial_step(e.solver, 0.999 * e.h, NULL, e.y));
    ck_assert_double_lt(cabs(get(e.y)), 1);
    ASSERT_OK(firk_trial_step(e.solver, 1.001 * e.h, NULL, e.y));
    ck_assert_double_gt(cabs(get(e.y)), 1);
    stop(&e);
    firk_analysis_destroy(analysis);
}
END_TEST

/* Of one step with exactly solved stages, on the solution t^4. Takes over the tableau. */
static double local_error(firk_tableau *tableau, const char *form,
                          double complex (*lambda)(const example *, double), double stiffness)
{
    example e = {lambda, stiffness, 0.5, 4, NULL, NULL};

    start(&e, tableau, form, 0);
    ASSERT_OK(firk_trial_step(e.solver, e.h, NULL, e.y));

    const double error = cabs(get(e.y) - pow(e.h, e.power));
    stop(&e);
    return error;
}

/* Hundsdorfer and Schneid, Theorem 3.1. */
START_TEST(lobattos_local_error_grows_with_stiffness_in_every_form_and_radaus_does_not)
{
    const char *const form = (const char *[]){"values", "slopes", "mixed"}[_i];
    const double mild = local_error(builtin(FIRK_LOBATTO, 3), form, turning, 1e3);
    const double stiff = local_error(builtin(FIRK_LOBATTO, 3), form, turning, 1e5);

    ck_assert_double_eq_tol(stiff / mild, 100, 1);
    ck_assert_double_gt(mild, 0.1);
    for (int k = 0; k <= 6; k++)
        ck_assert_double_lt(local_error(builtin(FIRK_RADAU, 3), form, turning, pow(10, k)), 0.01);
}
END_TEST

/* The remarks after that theorem: a zero first row, and beta < 0. No error exceeds h^4. */
START_TEST(a_method_can_be_b_consistent_without_being_bs_stable)
{
    for (int k = 0; k <= 6; k++) {
        const double stiffness = pow(10, k);

        ck_assert_double_le(
            _i ? local_error(typed(trapezoidal), "slopes", turning, stiffness)
               : local_error(builtin(FIRK_LOBATTO, 3), "mixed", damped_turning, stiffness),
            0.0625);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, only_the_mixed_form_of_lobatto_withstands_a_turning_jacobian, 0, 3);
    tcase_add_loop_test(tests, eulers_values_amplify_by_h_mu, 0, 4);
    tcase_add_loop_test(tests, the_trapezoidal_rule_lets_an_error_grow_by_three_halves, 0, 2);
    tcase_add_test(tests, the_contractive_step_limit_is_sharp);
    tcase_add_loop_test(
        tests, lobattos_local_error_grows_with_stiffness_in_every_form_and_radaus_does_not, 0, 3);
    tcase_add_loop_test(tests, a_method_can_be_b_consistent_without_being_bs_stable, 0, 2);
}
