/* The march finds steady states to the tolerance, and fails clearly where it cannot. */
#include "support/context.h"
#include "support/testing.h"

#include <firk/steady.h>

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <math.h>
#include <string.h>

typedef void (*field)(const double *y, double *f);

static firk_steady *steady;
static N_Vector state;
static field current_field;
static int calls_until_failure, failure_flag;

static int rhs(double t, N_Vector y, N_Vector f, void *data)
{
    ck_assert_double_eq(t, 7);
    ck_assert_ptr_eq(data, &current_field);
    if (calls_until_failure > 0 && --calls_until_failure == 0)
        return failure_flag;
    current_field(NV_DATA_S(y), NV_DATA_S(f));
    return 0;
}

static double *begin(field f, int n, double y0)
{
    current_field = f;
    calls_until_failure = 0;
    state = N_VNew_Serial(n, test_context());
    N_VConst(y0, state);
    ck_assert_int_eq(firk_steady_create(&steady, rhs, &current_field, 7, state), FIRK_OK);
    return NV_DATA_S(state);
}

static void end(void)
{
    firk_steady_destroy(steady);
    N_VDestroy(state);
}

static long count(firk_count which)
{
    return firk_steady_get_count(steady, which);
}

static void assert_solved(void)
{
    const firk_status status = firk_steady_solve(steady, state);

    ck_assert_msg(status == FIRK_OK, "%s", firk_steady_message(steady));
    ck_assert_str_eq(firk_steady_message(steady), "");
}

static void assert_failure(firk_status status, firk_status expected, const char *cause)
{
    ck_assert_int_eq(status, expected);
    ck_assert_msg(strstr(firk_steady_message(steady), cause), "%s", firk_steady_message(steady));
}

/* f = u_xx - atan(u - x (1 - x)) + 2, with a saturating sink; the steady state is x (1 - x). */
enum {
    POINTS = 40
};

static double parabola(int i)
{
    const double x = (i + 1.0) / (POINTS + 1);

    return x * (1 - x);
}

static void saturating(const double *u, double *f)
{
    for (int i = 0; i < POINTS; i++) {
        const double sides = (i > 0 ? u[i - 1] : 0) + (i < POINTS - 1 ? u[i + 1] : 0);

        f[i] =
            (sides - 2 * u[i]) * (POINTS + 1) * (POINTS + 1) + 2 - 1e3 * atan(u[i] - parabola(i));
    }
}

static double distance_to_parabola(const double *u)
{
    double distance = 0;

    for (int i = 0; i < POINTS; i++)
        distance = fmax(distance, fabs(u[i] - parabola(i)));
    return distance;
}

static SUNMatrix tridiagonal_pattern(void)
{
    SUNMatrix J = SUNSparseMatrix(POINTS, POINTS, 3 * POINTS, CSR_MAT, test_context());
    int entries = 0;

    for (int i = 0; i < POINTS; i++) {
        for (int j = i > 0 ? i - 1 : 0; j <= i + 1 && j < POINTS; j++)
            SM_INDEXVALS_S(J)[entries++] = j;
        SM_INDEXPTRS_S(J)[i + 1] = entries;
    }
    return J;
}

static const char *const back_ends[] = {"auto",       "dense",     "band",  "KLU",
                                        "supernodal", "multigrid", "krylov"};

START_TEST(converges_where_newton_cycles)
{
    SUNMatrix J = tridiagonal_pattern();
    const double *u = begin(saturating, POINTS, 10);

    ck_assert_int_eq(firk_steady_set_jacobian(steady, J, NULL), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_linear(steady, back_ends[_i]), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_max_steps(steady, 50), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_step(steady, INFINITY, 1), FIRK_OK);
    assert_failure(firk_steady_solve(steady, state), FIRK_ERR_MAX_STEPS, "after 50 steps");
    ck_assert_double_gt(distance_to_parabola(u), 10);

    ck_assert_int_eq(firk_steady_set_step(steady, 0, 10), FIRK_OK);
    assert_solved();
    ck_assert_double_lt(distance_to_parabola(u), 1e-8);
    ck_assert_double_lt(firk_steady_get_residual(steady), 1e-4);
    end();
    SUNMatDestroy(J);
}
END_TEST

START_TEST(any_stable_theta_and_any_first_step_reach_the_tolerance)
{
    uint64_t seed = _i;
    const double tolerance = pow(10, random_between(&seed, -12, -3));
    const double *u = begin(saturating, POINTS, random_between(&seed, -50, 50));

    ck_assert_int_eq(firk_steady_set_tolerances(steady, tolerance, tolerance), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_theta(steady, random_between(&seed, 0.6, 3)), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_step(steady, pow(10, random_between(&seed, -20, 6)),
                                          random_between(&seed, 1.5, 100)),
                     FIRK_OK);
    ck_assert_int_eq(firk_steady_set_jacobian_reuse(steady, 1 + random_below(&seed, 4)), FIRK_OK);
    assert_solved();
    ck_assert_double_lt(distance_to_parabola(u), 10 * tolerance);
    end();
}
END_TEST

static void fast_and_slow(const double *y, double *f)
{
    f[0] = 2 - y[0];
    f[1] = 1e-6 * (3 - y[1]);
}

START_TEST(a_slow_mode_is_not_taken_for_a_steady_one)
{
    const double *y = begin(fast_and_slow, 2, 2.999);

    /* After 30 of these steps nothing moves by a tolerance any more. */
    ck_assert_int_eq(firk_steady_set_step(steady, 1, 1), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_max_steps(steady, 200), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_jacobian_reuse(steady, 1000), FIRK_OK);
    ck_assert_int_eq(firk_steady_solve(steady, state), FIRK_ERR_MAX_STEPS);
    ck_assert_int_lt(count(FIRK_FACTORIZATIONS), 10);
    ck_assert_int_lt(count(FIRK_JACOBIANS), 5);

    ck_assert_int_eq(firk_steady_set_step(steady, 1, 10), FIRK_OK);
    assert_solved();
    ck_assert_double_eq_tol(y[1], 3, 1e-7);
    end();
}
END_TEST

/* A <-> 2 B keeps 2 A + B, so J is singular. From (2, 2) it ends at A = B^2 = 9 / 4. */
static void dimerization(const double *y, double *f)
{
    const double rate = 1e3 * (y[0] - y[1] * y[1]);

    f[0] = -rate;
    f[1] = 2 * rate;
}

START_TEST(a_conserved_quantity_selects_the_steady_state)
{
    const double *y = begin(dimerization, 2, 2);

    assert_solved();
    ck_assert_double_eq_tol(y[0], 2.25, 1e-7);
    ck_assert_double_eq_tol(y[1], 1.5, 1e-7);
    end();
}
END_TEST

/* Robertson's reactions have rates from 1e4 down to 0, and end with all in the third species. */
static void robertson(const double *y, double *f)
{
    f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
    f[2] = 3e7 * y[1] * y[1];
    f[1] = -f[0] - f[2];
}

/* The first rate is far below the rounding error of the second. */
static void slow_feed(const double *y, double *f)
{
    f[0] = -1e-12 * y[0];
    f[1] = 1e-12 * y[0] - 1e9 * y[1];
    f[2] = 1e9 * y[1];
}

START_TEST(slow_chemistry_is_followed_to_its_end)
{
    const double *y = begin(_i ? slow_feed : robertson, 3, 1.0 / 3);

    assert_solved();
    ck_assert_double_eq_tol(y[0], 0, 1e-8);
    ck_assert_double_eq_tol(y[2], 1, 1e-5);
    end();
}
END_TEST

static void exponential(const double *y, double *f)
{
    f[0] = 2 - exp(y[0]);
}

START_TEST(a_huge_first_residual_does_not_loosen_the_test)
{
    const double *y = begin(exponential, 1, _i ? 60 : -60);

    assert_solved();
    ck_assert_double_eq_tol(y[0], log(2), 2e-8);
    /* A march that has arrived takes no more steps. */
    const long steps = count(FIRK_STEPS);
    assert_solved();
    ck_assert_int_eq(count(FIRK_STEPS), steps);
    end();
}
END_TEST

START_TEST(a_mass_matrix_enters_the_step)
{
    SUNMatrix M = SUNDenseMatrix(2, 2, test_context());
    const double *y = begin(fast_and_slow, 2, 0);

    /* (4 + 1) delta = 2, and the algebraic second equation is solved at once. */
    SM_ELEMENT_D(M, 0, 0) = 4;
    ck_assert_int_eq(firk_steady_set_mass(steady, M), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_tolerances(steady, 1e-6, 1e-2), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_step(steady, 1, 10), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_max_steps(steady, 1), FIRK_OK);
    ck_assert_int_eq(firk_steady_solve(steady, state), FIRK_ERR_MAX_STEPS);
    ck_assert_double_eq_tol(y[0], 0.4, 1e-4);
    ck_assert_double_eq_tol(y[1], 3, 1e-3);

    ck_assert_int_eq(firk_steady_set_max_steps(steady, 0), FIRK_OK);
    assert_solved();
    ck_assert_double_eq_tol(y[0], 2, 2e-2);
    end();
    SUNMatDestroy(M);
}
END_TEST

static int stop_after_one(double pseudo_time, N_Vector y, void *flag)
{
    ck_assert_double_gt(NV_Ith_S(y, 0), 0);
    return pseudo_time >= 1 ? *(int *)flag : 0;
}

START_TEST(the_monitor_sees_fixed_steps_and_can_stop_them)
{
    int flag = 1;
    const double *y = begin(fast_and_slow, 2, 1);

    ck_assert_int_eq(firk_steady_set_step(steady, 0.25, 1), FIRK_OK);
    ck_assert_int_eq(firk_steady_set_monitor(steady, stop_after_one, &flag), FIRK_OK);
    ck_assert_int_eq(firk_steady_solve(steady, state), FIRK_INTERRUPTED);
    ck_assert_int_eq(count(FIRK_STEPS), 4);
    ck_assert_double_eq_tol(y[0], 2 - pow(1.25, -4), 1e-6);
    flag = -1;
    assert_failure(firk_steady_solve(steady, state), FIRK_ERR_MONITOR, "monitor");
    end();
}
END_TEST

START_TEST(a_failure_of_f_at_any_call_leaves_a_march_that_can_go_on)
{
    for (int call = 1; call <= 12; call++) {
        const double *y = begin(exponential, 1, 5);

        calls_until_failure = call;
        failure_flag = _i ? 1 : -1;
        const firk_status status = firk_steady_solve(steady, state);
        if (failure_flag < 0 || status != FIRK_OK)
            assert_failure(status, _i ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS, "right-hand side");
        ck_assert(y[0] > 0 && y[0] <= 5);
        assert_solved();
        ck_assert_double_eq_tol(y[0], log(2), 2e-8);
        end();
    }
}
END_TEST

static void logarithm(const double *y, double *f)
{
    f[0] = y[0] > 0 ? -log(y[0]) : NAN;
}

START_TEST(a_step_out_of_the_domain_is_retried_unless_steps_are_fixed)
{
    const double *y = begin(logarithm, 1, 20);

    ck_assert_int_eq(firk_steady_set_step(steady, 1e3, 1), FIRK_OK);
    assert_failure(firk_steady_solve(steady, state), FIRK_ERR_NOT_FINITE, "component 0");
    ck_assert_double_eq(y[0], 20);
    ck_assert_int_eq(firk_steady_set_step(steady, 1e3, 10), FIRK_OK);
    assert_solved();
    ck_assert_int_gt(count(FIRK_SOLVE_FAILURES), 0);
    ck_assert_double_eq_tol(y[0], 1, 2e-8);
    end();
}
END_TEST

static void drift(const double *y, double *f)
{
    (void)y;
    f[0] = 1;
}

static void no_zero(const double *y, double *f)
{
    f[0] = -1e-3 - y[0] * y[0];
}

START_TEST(no_steady_state_is_never_a_success)
{
    begin(_i ? drift : no_zero, 1, 1);
    ck_assert_int_lt(firk_steady_solve(steady, state), 0);
    ck_assert_str_ne(firk_steady_message(steady), "");
    end();
}
END_TEST

START_TEST(newton_reports_a_singular_jacobian)
{
    begin(drift, 1, 1);
    ck_assert_int_eq(firk_steady_set_step(steady, INFINITY, 1), FIRK_OK);
    assert_failure(firk_steady_solve(steady, state), FIRK_ERR_SINGULAR, "singular");
    end();
}
END_TEST

START_TEST(wrong_settings_are_refused_and_change_nothing)
{
    const firk_status wrong = FIRK_ERR_ARGUMENT;
    const double *y = begin(exponential, 1, 1);

    assert_failure(firk_steady_set_tolerances(steady, -1, 1), wrong, "rtol");
    assert_failure(firk_steady_set_tolerances(steady, 1, 0), wrong, "atol");
    assert_failure(firk_steady_set_theta(steady, 0), wrong, "theta");
    assert_failure(firk_steady_set_theta(steady, NAN), wrong, "theta");
    assert_failure(firk_steady_set_step(steady, NAN, 1), wrong, "step");
    assert_failure(firk_steady_set_step(steady, 1, 0.5), wrong, "growth");
    assert_failure(firk_steady_set_step(steady, INFINITY, 2), wrong, "infinite");
    assert_failure(firk_steady_set_max_steps(steady, -1), wrong, "steps");
    assert_failure(firk_steady_set_jacobian_reuse(steady, 0), wrong, "Jacobian");
    assert_failure(firk_steady_set_linear(steady, "lu"), wrong, "klu");
    assert_failure(firk_steady_set_linear(steady, NULL), wrong, "klu");
    assert_failure(firk_steady_solve(steady, NULL), wrong, "y");
    ck_assert_int_eq(count(FIRK_ORDER), -1);
    ck_assert_double_nan(firk_steady_get_residual(steady));
    assert_solved();
    ck_assert_double_eq_tol(y[0], log(2), 2e-8);
    end();
}
END_TEST

START_TEST(a_failed_creation_leaves_only_its_message)
{
    static const char *const causes[] = {"right-hand side", "t is", "y0 is NULL", "y0 is not",
                                         "without N_VAbs"};

    state = N_VNew_Serial(1, test_context());
    N_VConst(INFINITY, state);
    if (_i == 4)
        state->ops->nvabs = NULL;
    const firk_status status = firk_steady_create(&steady, _i == 0 ? NULL : rhs, NULL,
                                                  _i == 1 ? NAN : 0, _i == 2 ? NULL : state);
    ck_assert_int_eq(firk_steady_solve(steady, state), FIRK_ERR_ARGUMENT);
    assert_failure(status, FIRK_ERR_ARGUMENT, causes[_i]);
    ck_assert_int_eq(firk_steady_create(NULL, rhs, NULL, 0, state), FIRK_ERR_ARGUMENT);
    ck_assert_int_eq(firk_steady_set_theta(NULL, 1), FIRK_ERR_ARGUMENT);
    firk_steady_destroy(NULL);
    end();
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, converges_where_newton_cycles, 0,
                        sizeof back_ends / sizeof *back_ends);
    tcase_add_loop_test(tests, any_stable_theta_and_any_first_step_reach_the_tolerance, 0, 40);
    tcase_add_test(tests, a_slow_mode_is_not_taken_for_a_steady_one);
    tcase_add_test(tests, a_conserved_quantity_selects_the_steady_state);
    tcase_add_loop_test(tests, a_huge_first_residual_does_not_loosen_the_test, 0, 2);
    tcase_add_loop_test(tests, slow_chemistry_is_followed_to_its_end, 0, 2);
    tcase_add_test(tests, a_mass_matrix_enters_the_step);
    tcase_add_test(tests, the_monitor_sees_fixed_steps_and_can_stop_them);
    tcase_add_loop_test(tests, a_failure_of_f_at_any_call_leaves_a_march_that_can_go_on, 0, 2);
    tcase_add_test(tests, a_step_out_of_the_domain_is_retried_unless_steps_are_fixed);
    tcase_add_loop_test(tests, no_steady_state_is_never_a_success, 0, 2);
    tcase_add_test(tests, newton_reports_a_singular_jacobian);
    tcase_add_test(tests, wrong_settings_are_refused_and_change_nothing);
    tcase_add_loop_test(tests, a_failed_creation_leaves_only_its_message, 0, 5);
}
