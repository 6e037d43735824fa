/* Equations that have no form M y' = f, higher indices, events and failures. */
#include "implicit/small.h"

#include <sunmatrix/sunmatrix_dense.h>

/* y'^2 = y^2: the sign of the guess decides between growth and decay. */
static int two_branches(double t, const double *y, const double *yp, double *r, double parameter)
{
    (void)t, (void)parameter;
    r[0] = yp[0] * yp[0] - y[0] * y[0];
    return 0;
}

START_TEST(the_guess_chooses_the_branch_in_either_direction)
{
    const double sign = _i % 2 ? -1 : 1, t = _i / 2 % 2 ? -3 : 3;
    small s = {1, two_branches, .y = {1}, .yp = {5 * sign}};

    start(&s, 1e-9);
    OK(s.solver, firk_set_first_step(s.solver, _i < 4 ? 0 : 1e-13));
    OK(s.solver, firk_advance(s.solver, t, s.state, NULL));
    ck_assert_double_eq_tol(s.y[0], exp(sign * t), 1e-7);
    finish(&s);
}
END_TEST

static double bend(double slope, double law)
{
    return law == 0 ? slope + pow(slope, 3) : law == 1 ? sinh(slope) : atan(slope) + slope / 1000;
}

/* y = 2 + sin t */
static int bent(double t, const double *y, const double *yp, double *r, double law)
{
    r[0] = bend(yp[0], law) - bend(cos(t), law) + y[0] - 2 - sin(t);
    return 0;
}

START_TEST(short_steps_follow_a_residual_that_bends_in_the_derivative)
{
    const double h = pow(10, -8 - _i % 3), t = 50 * h;
    small s = {1, bent, floor(_i / 3.0), .y = {2}, .yp = {1.2}};

    start(&s, 1e-8);
    OK(s.solver, firk_set_step_limits(s.solver, 0, h));
    OK(s.solver, firk_advance(s.solver, t, s.state, NULL));
    OK(s.solver, firk_interpolate(s.solver, t, 1, s.slope));
    ck_assert_double_eq_tol(s.yp[0], cos(t), 1e-6);
    ck_assert_int_le(firk_get_count(s.solver, FIRK_STEPS), 52);
    finish(&s);
}
END_TEST

/* y_i = sin(t + i). M is diagonal until t = 1, and then gains an entry that soon outweighs it. */
static int coupling(double t, const double *y, const double *yp, double *r, double strength)
{
    for (int i = 0; i < 5; i++)
        r[i] = (2 + y[i]) * (yp[i] - cos(t + i)) + pow(y[i], 3) - pow(sin(t + i), 3);
    r[0] += strength * pow(fmax(t - 1, 0), 4) * (yp[3] - cos(t + 3));
    return 0;
}

START_TEST(differences_follow_the_entries_that_the_mass_has)
{
    small s = {5, coupling, _i * 100, .y = {0, sin(1), sin(2), sin(3), sin(4)}};

    start(&s, 1e-8);
    OK(s.solver, firk_advance(s.solver, 6, s.state, NULL));
    ck_assert_double_eq_tol(s.y[0], sin(6), 1e-5);
    ck_assert_int_le(firk_get_count(s.solver, FIRK_STEPS), 80);
    /* Five calls for J, a colour or two for M and its check; all five again when it has grown. */
    ck_assert_int_le(firk_get_count(s.solver, FIRK_DIFFERENCE_EVALS),
                     (7 + _i) * firk_get_count(s.solver, FIRK_JACOBIANS) + 20);
    finish(&s);
}
END_TEST

START_TEST(products_without_a_matrix_notice_a_mass_that_is_not_diagonal)
{
    small s = {5, coupling, 100, .y = {0, sin(1), sin(2), sin(3), sin(4)}};

    start(&s, 1e-8);
    OK(s.solver, firk_set_options(s.solver, "linear=krylov"));
    OK(s.solver, firk_advance(s.solver, 1, s.state, NULL));
    /* Beside the products with the whole matrix, two calls an attempt serve all those with M. */
    ck_assert_int_le(firk_get_count(s.solver, FIRK_DIFFERENCE_EVALS),
                     firk_get_count(s.solver, FIRK_JTIMES_EVALS) +
                         4 * firk_get_count(s.solver, FIRK_STEPS) + 10);
    OK(s.solver, firk_advance(s.solver, 3, s.state, NULL));
    ck_assert_double_eq_tol(s.y[0], sin(3), 1e-5);
    ck_assert_int_le(firk_get_count(s.solver, FIRK_STEPS), 80);
    finish(&s);
}
END_TEST

/* A capacitance that falls by the factor 1 / parameter at y = 0, charged by cos(t). */
static double charge(double y, double least)
{
    return least * y - 0.05 * log1p(exp(-20 * fabs(y))) + fmin(y, 0);
}

static int collapsing(double t, const double *y, const double *yp, double *r, double least)
{
    r[0] = (least + 1 / (1 + exp(20 * y[0]))) * yp[0] + (y[0] - 2 * sin(t)) * least -
           (least + 1 / (1 + exp(40 * sin(t)))) * 2 * cos(t);
    r[1] = yp[1] + pow(y[1], 3) - cos(t); /* whose quick convergence may hide the first's */
    return 0;
}

/* The charge error obeys e' = -least (y - 2 sin t), so y = 2 sin t. */
START_TEST(a_stale_mass_is_no_evidence)
{
    uint64_t seed = (uint64_t)_i;
    const double tolerance = pow(10, random_between(&seed, -9, -6));
    small s = {2, collapsing, pow(10, random_between(&seed, -3, -1)), .y = {0, 1}};

    start(&s, tolerance);
    for (int k = 1; k <= 8; k++) {
        OK(s.solver, firk_advance(s.solver, k, s.state, NULL));
        ck_assert_double_eq_tol(charge(s.y[0], s.parameter), charge(2 * sin(k), s.parameter),
                                10 * tolerance);
    }
    finish(&s);
}
END_TEST

/* y_0' = cos t, beside an equation that converges at once. */
static int plain(double t, const double *y, const double *yp, double *r, double parameter)
{
    (void)parameter;
    r[0] = yp[0] - cos(t);
    r[1] = yp[1] + y[1];
    return 0;
}

static int wild_mass(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                     void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    (void)y, (void)yp, (void)r, (void)tmp1, (void)tmp2, (void)tmp3;
    SM_ELEMENT_D(A, 0, 0) = cj * (t > 1 ? ((small *)data)->parameter : 1);
    SM_ELEMENT_D(A, 1, 1) = cj + 1;
    return 0;
}

START_TEST(a_wild_mass_gives_the_solution_or_an_error)
{
    small s = {2, plain, pow(1e4, _i + 1), .y = {0, 1}};
    SUNMatrix A = SUNDenseMatrix(2, 2, test_context());
    double t = 0;

    start(&s, 1e-7);
    OK(s.solver, firk_set_residual_jacobian(s.solver, A, wild_mass));
    OK(s.solver, firk_set_max_steps(s.solver, 300));
    (void)firk_advance(s.solver, 10, s.state, &t);
    ck_assert_double_gt(t, 0.9);
    ck_assert_double_eq_tol(s.y[0], sin(t), 1e-4);
    finish(&s);
    SUNMatDestroy(A);
}
END_TEST

START_TEST(the_check_finds_a_wrong_mass)
{
    small s = {2, plain, 1.2, .y = {0, 1}};
    SUNMatrix A = SUNDenseMatrix(2, 2, test_context());

    start(&s, 1e-7);
    OK(s.solver, firk_set_residual_jacobian(s.solver, A, wild_mass));
    OK(s.solver, firk_set_options(s.solver, "check_jacobian=on"));
    expect_failure(&s, firk_advance(s.solver, 30, s.state, NULL), FIRK_ERR_JACOBIAN,
                   "row 0 and column 0");
    finish(&s);
    SUNMatDestroy(A);
}
END_TEST

/* A bead on the unit circle with the mass 2 + x, driven so that it turns at unit speed. */
static int bead(double t, const double *y, const double *yp, double *r, double index)
{
    const double mass = 2 + y[0], drive = 1 + cos(t);

    r[0] = yp[0] - y[2];
    r[1] = yp[1] - y[3];
    r[2] = mass * yp[2] + y[4] * y[0] + drive * cos(t);
    r[3] = mass * yp[3] + y[4] * y[1] + drive * sin(t);
    r[4] = index == 3 ? y[0] * y[0] + y[1] * y[1] - 1 : y[0] * y[2] + y[1] * y[3];
    return 0;
}

START_TEST(a_mechanism_with_a_varying_mass_has_index_2_or_3)
{
    small s = {5, bead, _i, {1, 0, 0, 1, 1}, .marks = {1, 1, _i - 1, _i - 1, _i}};

    start(&s, 1e-8);
    OK(s.solver, firk_set_index(s.solver, s.marked));
    OK(s.solver, firk_advance(s.solver, 3, s.state, NULL));
    ck_assert_double_eq_tol(s.y[0], cos(3), 1e-6);
    ck_assert_double_eq_tol(s.y[2], -sin(3), 1e-5);
    ck_assert_double_eq_tol(s.y[4], 1, 1e-3);
    ck_assert_int_le(firk_get_count(s.solver, FIRK_STEPS), 100);
    finish(&s);
}
END_TEST

/* y_0 = exp t is prescribed, and y_1 = y_0 / (t - 2) drives it (Ascher and Petzold, example 10.2).
 */
static int prescribed(double t, const double *y, const double *yp, double *r, double a)
{
    r[0] = (1 - a) / (t - 2) * y[0] - y[0] + (a - 1) * y[1] + 2 * exp(t) - yp[0];
    r[1] = (t + 2) * (y[0] - exp(t));
    return 0;
}

START_TEST(one_real_shift_solves_a_mild_index_2_that_is_not_declared)
{
    small s = {2, prescribed, 10, .y = {1, -0.5}, .yp = {1, -0.75}};

    start(&s, 1e-4);
    OK(s.solver, firk_set_options(s.solver, "linear=krylov pattern=detect stages=4"));
    OK(s.solver, firk_set_first_step(s.solver, pow(10, -2 - _i / 4.0)));
    for (int k = 1; k <= 10; k++)
        OK(s.solver, firk_advance(s.solver, k / 10.0, s.state, NULL));
    ck_assert_double_eq_tol(s.y[1], -exp(1), 2e-3);
    finish(&s);
}
END_TEST

static int slope_root(double t, N_Vector y, double *g, void *data)
{
    small *s = data;

    (void)y;
    if (firk_interpolate(s->solver, t, 1, s->slope) != FIRK_OK)
        return -1;
    *g = s->yp[0];
    return 0;
}

START_TEST(a_root_function_may_read_the_derivative)
{
    small s = {2, plain, .y = {0, 1}};
    double t = 0;

    start(&s, 1e-9);
    OK(s.solver, firk_set_roots(s.solver, 1, slope_root, NULL));
    ck_assert_int_eq(firk_advance(s.solver, 3, s.state, &t), FIRK_ROOT);
    ck_assert_double_eq_tol(t, acos(0), 1e-7);
    finish(&s);
}
END_TEST

/* z jumps from 1 to 2 at t = 1, and y^2 / 2 is its integral. */
static int switched(double t, const double *y, const double *yp, double *r, double parameter)
{
    (void)parameter;
    r[0] = y[0] * yp[0] - y[1];
    r[1] = y[1] - (t < 1 ? 1 : 2);
    return 0;
}

START_TEST(algebraic_variables_jump_at_a_discontinuity)
{
    small s = {2, switched, .y = {1, 1}, .marks = {2, 2}};

    start(&s, 1e-8);
    OK(s.solver, firk_set_discontinuities(s.solver, 1, &(double){1}));
    OK(s.solver, firk_set_constraints(s.solver, s.marked));
    OK(s.solver, firk_advance(s.solver, 2, s.state, NULL));
    ck_assert_double_eq_tol(s.y[0], sqrt(7), 1e-7);
    ck_assert_double_eq_tol(s.y[1], 2, 1e-7);
    finish(&s);
}
END_TEST

static int failing(double t, const double *y, const double *yp, double *r, double flag)
{
    plain(t, y, yp, r, 0);
    r[1] = t > 1 && flag == 0 ? NAN : r[1];
    return t > 1 ? (int)flag : 0;
}

START_TEST(a_failing_residual_is_named_and_the_state_kept)
{
    static const firk_status causes[] = {FIRK_ERR_RHS, FIRK_ERR_NOT_FINITE, FIRK_ERR_RHS_REPEATED};
    small s = {2, failing, _i - 1, .y = {0, 1}};
    double t = 0;

    start(&s, 1e-8);
    expect_failure(&s, firk_advance(s.solver, 2, s.state, &t), causes[_i], "the residual");
    ck_assert(t > 0 && t <= 1 + 1e-12);
    ck_assert_double_eq_tol(s.y[0], sin(t), 1e-7);
    finish(&s);
}
END_TEST

static int redundant(double t, const double *y, const double *yp, double *r, double parameter)
{
    (void)t, (void)parameter;
    r[0] = yp[0] + y[0];
    r[1] = y[1] + y[2] - y[0];
    r[2] = 2 * r[1];
    return 0;
}

START_TEST(a_singular_pencil_is_named)
{
    small s = {3, redundant, .y = {1, 0.5, 0.5}};

    start(&s, 1e-6);
    expect_failure(&s, firk_advance(s.solver, 1, s.state, NULL), FIRK_ERR_SINGULAR, "singular");
    ck_assert(s.y[0] == 1 && s.y[1] == 0.5);
    finish(&s);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_guess_chooses_the_branch_in_either_direction, 0, 8);
    tcase_add_loop_test(tests, short_steps_follow_a_residual_that_bends_in_the_derivative, 0, 9);
    tcase_add_loop_test(tests, differences_follow_the_entries_that_the_mass_has, 0, 2);
    tcase_add_test(tests, products_without_a_matrix_notice_a_mass_that_is_not_diagonal);
    tcase_add_loop_test(tests, a_stale_mass_is_no_evidence, 0, 20);
    tcase_add_loop_test(tests, a_wild_mass_gives_the_solution_or_an_error, 0, 4);
    tcase_add_loop_test(tests, a_mechanism_with_a_varying_mass_has_index_2_or_3, 2, 4);
    tcase_add_loop_test(tests, one_real_shift_solves_a_mild_index_2_that_is_not_declared, 0, 16);
    tcase_add_test(tests, a_root_function_may_read_the_derivative);
    tcase_add_test(tests, algebraic_variables_jump_at_a_discontinuity);
    tcase_add_loop_test(tests, a_failing_residual_is_named_and_the_state_kept, 0, 3);
    tcase_add_test(tests, the_check_finds_a_wrong_mass);
    tcase_add_test(tests, a_singular_pencil_is_named);
}
