/* Every route through the linear algebra, users' own included, in every family and form. */
#include "solver/scenario.h"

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
        r->rtol = r->atol = 1e-7;
        set_up(r, forms[form]);

        const firk_status status = advance_scenario(r, 0.5);
        if (status == FIRK_ERR_UNSUPPORTED) { /* where the mathematics does not allow the form */
            ck_assert(strstr(firk_message(r->solver), "finite gain") ||
                      strstr(firk_message(r->solver), "which is singular"));
        } else {
            ok(r, status);
            for (int k = 2; k <= 8; k++)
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

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_route_meets_the_tolerance_in_each_form, 0, scenario_count);
    tcase_add_loop_test(tests, a_solver_without_a_jacobian_serves_a_problem_that_is_not_stiff, 0,
                        FORMS * VECTOR_KINDS);
}
