/* Users' tableaux in the integrator: explicit, diagonally implicit and with a singular A. */
#include "analysis/dissipative.h"

#include "support/context.h"

#include <nvector/nvector_serial.h>

#include <math.h>
#include <string.h>

static const struct {
    const char *text;
    int order;
    bool damps; /* L-stable, so fit for a stiff problem */
} methods[] = {
    {"0 |\n1 | 1\n| 1/2 1/2", 2, false},
    {classical_rk4, 4, false},
    {dormand_prince, 5, false},
    {sdirk4, 4, true},
    {ks_1_7, 4, false},
    {trapezoidal, 2, false},
    {lobatto_3a, 4, false},
    {lobatto_3b, 4, false},
    {"0 |\n0.585786437627 | 0.292893218813 0.292893218813\n"
     "1 | 0.353553390593 0.353553390593 0.292893218813\n"
     "| 0.353553390593 0.353553390593 0.292893218813",
     2, true},
    {"1/3 | 5/12 -1/12\n1 | 3/4 1/4\n| 3/4 1/4", 3, true},
};

/* The solution is 2 + sin t, and others approach it at about the given rate. */
static int rhs(double t, N_Vector y, N_Vector ydot, void *rate)
{
    const double g = 2 + sin(t), u = NV_Ith_S(y, 0);

    NV_Ith_S(ydot, 0) = cos(t) - *(double *)rate * (u * u - g * g) / 4;
    return 0;
}

/* The largest error at t = 0.25, 0.5, ..., 2, with a fixed step or else adaptively. */
static double run(int method, double rate, double h, double tolerance, long *steps)
{
    firk_tableau *tableau = typed(methods[method].text);
    N_Vector y = N_VNew_Serial(1, test_context());
    firk_solver *solver = NULL;
    double error = 0;

    N_VConst(2, y);
    ASSERT_OK(firk_create(&solver, rhs, &rate, 0, y));
    ASSERT_OK(firk_set_tableau(solver, tableau));
    firk_tableau_destroy(tableau);
    ASSERT_OK(firk_set_tolerances(solver, tolerance, tolerance));
    ASSERT_OK(firk_set_fixed_step(solver, h));
    for (int k = 1; k <= 8; k++) {
        ck_assert_msg(firk_advance(solver, k / 4.0, y, NULL) == FIRK_OK, "%s",
                      firk_message(solver));
        error = fmax(error, fabs(NV_Ith_S(y, 0) - 2 - sin(k / 4.0)));
    }
    ck_assert_int_eq(firk_get_count(solver, FIRK_ORDER), methods[method].order);
    *steps = firk_get_count(solver, FIRK_STEPS);
    firk_destroy(solver);
    N_VDestroy(y);
    return error;
}

START_TEST(fixed_steps_converge_at_the_order_of_the_tableau)
{
    long steps = 0;
    const double coarse = run(_i, 1, 1.0 / 16, 1e-14, &steps);
    const double fine = run(_i, 1, 1.0 / 32, 1e-14, &steps);

    ck_assert_int_eq(steps, 64);
    ck_assert_double_eq_tol(log2(coarse / fine), methods[_i].order, 0.35);
}
END_TEST

START_TEST(adaptive_steps_meet_the_tolerance)
{
    for (int digits = 4; digits <= 8; digits += 2) {
        const double tolerance = pow(10, -digits);
        long steps = 0;

        ck_assert_double_le(run(_i, 1, 0, tolerance, &steps), 100 * tolerance);
        ck_assert_double_le((double)steps, 20 * pow(tolerance, -1.0 / methods[_i].order));
        if (methods[_i].damps) {
            ck_assert_double_le(run(_i, 1e8, 0, tolerance, &steps), 100 * tolerance);
            ck_assert_double_le((double)steps, 20 * pow(tolerance, -1.0 / methods[_i].order));
        }
    }
}
END_TEST

START_TEST(prescribed_steps_are_the_tableaus_own_in_every_form)
{
    const char *const forms[] = {"form=auto", "form=values", "form=mixed"};
    firk_tableau *tableau = typed(methods[_i].text);
    uint64_t seed = (uint64_t)_i;

    for (int k = 0; k < COUNT(forms); k++) {
        double exact[N], t = 0;
        problem p;

        draw_problem(&p, &seed, 3);
        start_solver(&p, tableau, forms[k]);
        ASSERT_SOLVED(&p, firk_set_tolerances(p.solver, 1e-12, 1e-12));
        for (int step = 0; step < 8; step++) {
            const double h = random_between(&seed, 0.01, 0.3), end = t + h;

            exact_step(&p, tableau, t, h, NV_DATA_S(p.y), exact);
            ASSERT_SOLVED(&p, firk_set_fixed_step(p.solver, h));
            ASSERT_SOLVED(&p, firk_step(p.solver, 100, p.y, &t));
            ck_assert_double_eq_tol(t, end, 1e-14);
            ck_assert_double_le(distance(&p, NV_DATA_S(p.y), exact), 1e-11);
        }
        stop_solver(&p);
    }
    firk_tableau_destroy(tableau);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, fixed_steps_converge_at_the_order_of_the_tableau, 0, COUNT(methods));
    tcase_add_loop_test(tests, adaptive_steps_meet_the_tolerance, 0, COUNT(methods));
    tcase_add_loop_test(tests, prescribed_steps_are_the_tableaus_own_in_every_form, 0,
                        COUNT(methods));
}
