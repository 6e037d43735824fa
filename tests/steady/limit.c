/*
 * Hundsdorfer's limit psi(theta) from both sides: within it no step moves away from the steady
 * state u = 0, and just past it his examples do. Each problem is one complex equation.
 */
#include "support/context.h"
#include "support/testing.h"

#include <firk/steady.h>

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <complex.h>
#include <math.h>

static const double pi = 3.14159265358979323846;
static const double thetas[] = {0.55, 0.75, 1, 1.25, 2, 5};
static const int draws = 200;

enum {
    THETAS = sizeof thetas / sizeof thetas[0],
    THETAS_UP_TO_ONE = 3
};

typedef struct equation equation;
struct equation {
    double complex (*f)(const equation *, double complex u);
    double complex (*J)(const equation *, double complex u);
    double complex a, b;
};

static double complex to_complex(N_Vector y)
{
    return NV_Ith_S(y, 0) + I * NV_Ith_S(y, 1);
}

static int rhs(double t, N_Vector y, N_Vector f, void *data)
{
    const equation *e = data;
    const double complex value = e->f(e, to_complex(y));

    (void)t;
    NV_Ith_S(f, 0) = creal(value);
    NV_Ith_S(f, 1) = cimag(value);
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    const equation *e = data;
    const double complex value = e->J(e, to_complex(y));

    (void)t, (void)f, (void)tmp1, (void)tmp2, (void)tmp3;
    SM_ELEMENT_D(J, 0, 0) = SM_ELEMENT_D(J, 1, 1) = creal(value);
    SM_ELEMENT_D(J, 1, 0) = cimag(value);
    SM_ELEMENT_D(J, 0, 1) = -cimag(value);
    return 0;
}

static double complex one_step(equation e, double theta, double h, double complex u)
{
    N_Vector y = N_VNew_Serial(2, test_context());
    SUNMatrix J = SUNDenseMatrix(2, 2, test_context());
    firk_steady *steady;

    NV_Ith_S(y, 0) = creal(u);
    NV_Ith_S(y, 1) = cimag(u);
    ck_assert_int_eq(firk_steady_create(&steady, rhs, &e, 0, y), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_jacobian(steady, J, jacobian), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_theta(steady, theta), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_step(steady, h, 1), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_max_steps(steady, 1), FIRK_OK);
    const firk_status status = firk_steady_solve(steady, y);
    ck_assert(status == FIRK_ERR_MAX_STEPS || status == FIRK_OK);
    ck_assert_int_eq(firk_steady_get_count(steady, FIRK_STEPS), 1);

    u = to_complex(y);
    firk_steady_destroy(steady);
    SUNMatDestroy(J);
    N_VDestroy(y);
    return u;
}

static void assert_monotone(equation e, double theta, double complex u, uint64_t *seed)
{
    const double h = pow(10, random_between(seed, -3, 9));

    ck_assert_double_le(cabs(one_step(e, theta, h, u)), cabs(u) * (1 + 1e-12));
}

START_TEST(psi_has_the_published_values)
{
    ck_assert_double_lt(firk_steady_psi(0.49, 0), 0);
    ck_assert_double_lt(firk_steady_psi(0.49, 1), 0);
    ck_assert_double_eq(firk_steady_psi(0.5, 1), 0);
    for (int i = 0; i < THETAS; i++) {
        const double slack = 2 * thetas[i] - 1;

        ck_assert_double_eq(firk_steady_psi(thetas[i], 0), fmin(slack, 1));
        ck_assert_double_eq_tol(firk_steady_psi(thetas[i], 1), fmin(slack, sqrt(slack / thetas[i])),
                                1e-15);
    }
    ck_assert_double_nan(firk_steady_psi(NAN, 1));
}
END_TEST

/* f = b u with the approximate Jacobian a, so eps = |b / a - 1|. */
static double complex linear_f(const equation *e, double complex u)
{
    return e->b * u;
}

static double complex linear_J(const equation *e, double complex u)
{
    (void)u;
    return e->a;
}

START_TEST(approximate_jacobian_is_monotone_at_the_limit)
{
    const double eps = firk_steady_psi(thetas[_i], 0);
    uint64_t seed = _i;

    for (int k = 0; k < draws; k++) {
        const double complex b = -cexp(I * random_between(&seed, -pi / 2, pi / 2));
        const double complex a = b / (1 + eps * cexp(I * random_between(&seed, -3, 3)));

        assert_monotone((equation){linear_f, linear_J, a, b}, thetas[_i], 1, &seed);
    }
}
END_TEST

START_TEST(approximate_jacobian_fails_past_the_limit)
{
    const double theta = thetas[_i];
    const double eps = 1.01 * firk_steady_psi(theta, 0);
    const equation e = {linear_f, linear_J, I, I * (theta <= 1 ? 1 + eps : 1 - eps)};

    ck_assert_double_gt(cabs(one_step(e, theta, 1e6, 1)), 1.0001);
}
END_TEST

START_TEST(theta_below_one_half_fails_on_a_linear_problem)
{
    const equation e = {linear_f, linear_J, -1, -1};

    ck_assert_double_gt(cabs(one_step(e, 0.49, 1e6, 1)), 1.01);
    ck_assert_double_le(cabs(one_step(e, 0.5, 1e6, 1)), 1);
}
END_TEST

/* On the real axis, f has the slope b inside (-1, 1) and a outside, so eps = |b / a - 1|. */
static double complex kinked_f(const equation *e, double complex u)
{
    return e->a * u + (e->b - e->a) * fmax(-1, fmin(creal(u), 1));
}

static double complex kinked_J(const equation *e, double complex u)
{
    return fabs(creal(u)) < 1 ? e->b : e->a;
}

static equation kinked(double lambda, double eta)
{
    return (equation){kinked_f, kinked_J, -lambda, -lambda * (1 + eta)};
}

START_TEST(scalar_example_is_monotone_at_the_limit)
{
    const equation e = kinked(1, firk_steady_psi(thetas[_i], 1));
    uint64_t seed = _i;

    for (int k = 0; k < draws; k++)
        assert_monotone(e, thetas[_i], k % 2 ? 1 : random_between(&seed, -3, 3), &seed);
}
END_TEST

START_TEST(scalar_example_fails_past_the_limit_as_its_formula_says)
{
    const double theta = thetas[_i];
    const double eta = 1.01 * firk_steady_psi(theta, 1);
    double u = 0;

    for (int decade = -2; decade <= 6; decade++) {
        const double lambda = pow(10, decade);

        u = creal(one_step(kinked(lambda, eta), theta, 1, 1));
        ck_assert_double_eq_tol(u, (1 + lambda * (theta - 1 - eta)) / (1 + lambda * theta), 1e-14);
    }
    ck_assert_double_gt(fabs(u), 1.001);
}
END_TEST

/* On the unit disc, f' = a + (b - a) ((1 - u) / 2)^(1/k) lies within O(1/k) of the segment ab. */
static const double k_root = 1000;

static double complex root_J(const equation *e, double complex u)
{
    return u == 1 ? e->a : e->a + (e->b - e->a) * cpow((1 - u) / 2, 1 / k_root);
}

static double complex root_f(const equation *e, double complex u)
{
    const double power = 1 + 1 / k_root;
    const double complex at_u = u == 1 ? 0 : cpow((1 - u) / 2, power);

    return e->a * u + (e->b - e->a) * 2 / power * (pow(0.5, power) - at_u);
}

/* |a| = |b| = 1 and |b - a| = eps. */
static equation complex_example(double eps)
{
    const double complex a = -cexp(I * asin(eps / 2));

    return (equation){root_f, root_J, a, conj(a)};
}

START_TEST(exact_jacobian_is_monotone_where_an_approximate_one_is_not)
{
    const double eps = 0.98 * firk_steady_psi(thetas[_i], 1);
    uint64_t seed = _i;

    ck_assert_double_gt(eps, firk_steady_psi(thetas[_i], 0));
    for (int k = 0; k < draws; k++) {
        const double radius = random_between(&seed, 0.1, 1);
        const double complex u = k % 2 ? 1 : radius * cexp(I * random_between(&seed, -pi, pi));

        assert_monotone(complex_example(eps), thetas[_i], u, &seed);
    }
}
END_TEST

START_TEST(complex_example_fails_past_the_limit)
{
    const equation e = complex_example(1.02 * firk_steady_psi(thetas[_i], 1));

    ck_assert_double_gt(cabs(one_step(e, thetas[_i], 1e6, 1)), 1.001);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, psi_has_the_published_values);
    tcase_add_test(tests, theta_below_one_half_fails_on_a_linear_problem);
    tcase_add_loop_test(tests, approximate_jacobian_is_monotone_at_the_limit, 0, THETAS);
    tcase_add_loop_test(tests, approximate_jacobian_fails_past_the_limit, 0, THETAS);
    tcase_add_loop_test(tests, scalar_example_is_monotone_at_the_limit, 0, THETAS_UP_TO_ONE);
    tcase_add_loop_test(tests, scalar_example_fails_past_the_limit_as_its_formula_says, 0,
                        THETAS_UP_TO_ONE);
    tcase_add_loop_test(tests, exact_jacobian_is_monotone_where_an_approximate_one_is_not,
                        THETAS_UP_TO_ONE, THETAS);
    tcase_add_loop_test(tests, complex_example_fails_past_the_limit, THETAS_UP_TO_ONE, THETAS);
}
