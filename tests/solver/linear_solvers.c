/* Every route through the linear algebra, users' own included, in every family and form. */
#include "solver/scenario.h"

#include <sunlinsol/sunlinsol_pcg.h>

#include <string.h>

/* What a count says is what the callback saw. */
static void expect_counts(const run *r, const scenario *s)
{
    static const firk_count counters[] = {[CALL_RHS] = FIRK_RHS_EVALS,
                                          [CALL_JACOBIAN] = FIRK_JACOBIANS,
                                          [CALL_JTIMES_SETUP] = FIRK_JTIMES_SETUPS,
                                          [CALL_JTIMES] = FIRK_JTIMES_EVALS,
                                          [CALL_PREC_SETUP] = FIRK_PREC_SETUPS,
                                          [CALL_PREC_SOLVE] = FIRK_PREC_SOLVES,
                                          [CALL_ROOTS] = FIRK_ROOT_EVALS,
                                          [CALL_PROJECTION] = FIRK_PROJECTIONS,
                                          [CALL_MONITOR] = FIRK_STEPS};

    for (callback which = CALL_RHS; which < CALLBACKS; which++)
        if (s->calls[which] > 0 && which != CALL_MASS && which != CALL_WEIGHTS)
            ck_assert_msg(s->calls[which] == count(r, counters[which]), "callback %d", which);
}

START_TEST(each_route_meets_the_tolerance_in_each_form)
{
    for (int form = 0; form < FORMS; form++) {
        scenario s = {.number = _i};
        run *r = prepare_scenario(&s, form / 3);

        if (!r)
            continue;
        r->rtol = r->atol = 1e-6;
        set_up(r, forms[form]);

        const firk_status status = advance_scenario(r, 0.5);
        if (status == FIRK_ERR_UNSUPPORTED) { /* where the mathematics does not allow the form */
            ck_assert(strstr(firk_message(r->solver), "finite gain") ||
                      strstr(firk_message(r->solver), "which is singular"));
        } else {
            ok(r, status);
            for (int k = 2; k <= 4; k++)
                ok(r, advance_scenario(r, k / 2.0));
            expect_counts(r, &s);
            ck_assert_msg(count(r, FIRK_SOLVE_FAILURES) <= 5 + count(r, FIRK_STEPS) / 4,
                          "%s: %ld failures", forms[form], count(r, FIRK_SOLVE_FAILURES));
        }
        finish(r);
    }
}
END_TEST

START_TEST(a_solver_without_a_jacobian_serves_a_problem_that_is_not_stiff)
{
    problem p = oscillator();

    p.kind = _i / FORMS;
    run *r = start(forms[_i % FORMS], p);
    ok(r, firk_set_options(r->solver, "linear=none"));
    reach(r, 4);
    expect_value(r, 0, sin(4), 100);
    ck_assert_int_eq(count(r, FIRK_DIFFERENCE_EVALS), 0);
    finish(r);
}
END_TEST

/* Unpreconditioned, and stopped at a tolerance: only the true residual can vouch for the step. */
START_TEST(inexact_krylov_solves_are_certified)
{
    const int n = 20;
    run *r = start_heat(families[_i / 2], n);

    ok(r, firk_set_options(r->solver, _i % 2 ? "stop=residual" : "stop=residual linear=krylov"));
    if (_i % 2)
        r->linear_solver = SUNLinSol_PCG(r->y, SUN_PREC_NONE, 2 * n, r->context);
    ok(r, firk_set_linear_solver(r->solver, r->linear_solver));
    reach(r, 0.3);
    expect_value(r, 5, heat_solution(n, 0.3, 5), 100);
    ck_assert_int_gt(count(r, FIRK_KRYLOV_ITERATIONS), 0);
    ck_assert_int_eq(count(r, FIRK_CERTIFIED_STEPS), count(r, FIRK_STEPS));
    ck_assert_double_lt(firk_get_quantity(r->solver, FIRK_BOUND_SUM), 1e-5);
    finish(r);
}
END_TEST

/* J v for y' = -y, by a formula that has no value at v = 0. */
static int scaled_product(N_Vector v, N_Vector Jv, UNUSED double t, UNUSED N_Vector y,
                          UNUSED N_Vector fy, UNUSED void *data, UNUSED N_Vector tmp)
{
    const double size = N_VMaxNorm(v);

    N_VScale(1 / size, v, Jv);
    N_VScale(-size, Jv, Jv);
    return 0;
}

START_TEST(no_product_is_asked_for_a_vector_of_zeros)
{
    for (int at_rest = 0; at_rest <= 1; at_rest++) {
        run *r =
            start(forms[_i], (problem){.f = decay(2).f, .n = 2, .y0 = (double[]){!at_rest, 0}});

        ok(r, firk_set_jacobian_times(r->solver, NULL, scaled_product));
        reach(r, 1);
        expect_value(r, 0, at_rest ? 0 : exp(-1), 100);
        ck_assert_int_eq(count(r, FIRK_SOLVE_FAILURES), 0);
        finish(r);
    }
}
END_TEST

START_TEST(a_solver_that_cannot_solve_is_refused)
{
    run *r = start("", decay(1));
    SUNLinearSolver empty = SUNLinSolNewEmpty(r->context);

    expect(r, firk_set_linear_solver(r->solver, empty), FIRK_ERR_ARGUMENT, "SUNLinSolSolve");
    SUNLinSolFreeEmpty(empty);
    reach(r, 1);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, inexact_krylov_solves_are_certified, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, no_product_is_asked_for_a_vector_of_zeros, 0, FORMS);
    tcase_add_test(tests, a_solver_that_cannot_solve_is_refused);
    tcase_add_loop_test(tests, each_route_meets_the_tolerance_in_each_form, 0, scenario_count);
    tcase_add_loop_test(tests, a_solver_without_a_jacobian_serves_a_problem_that_is_not_stiff, 0,
                        FORMS * VECTOR_KINDS);
}
