/* Fails each callback at each of its calls on a short run, recoverably and fatally. */
#include "solver/scenario.h"

#include <string.h>

static const double t_end = 0.1;

static const struct {
    firk_status fatal, recoverable; /* the second, if the call ends at all */
    const char *name;
} outcomes[CALLBACKS] = {[CALL_RHS] = {FIRK_ERR_RHS, FIRK_ERR_RHS_REPEATED, "right-hand side"},
                         [CALL_JACOBIAN] = {FIRK_ERR_JACOBIAN, FIRK_OK, "Jacobian"},
                         [CALL_JTIMES_SETUP] = {FIRK_ERR_JACOBIAN, FIRK_OK, "set-up"},
                         [CALL_JTIMES] = {FIRK_ERR_JACOBIAN, FIRK_OK, "product"},
                         [CALL_PREC_SETUP] = {FIRK_ERR_LINEAR_SETUP, FIRK_OK, "preconditioner"},
                         [CALL_PREC_SOLVE] = {FIRK_ERR_LINEAR_SOLVE, FIRK_OK, "preconditioner"},
                         [CALL_MASS] = {FIRK_ERR_MASS, FIRK_ERR_MASS, "mass"},
                         [CALL_WEIGHTS] = {FIRK_ERR_WEIGHTS, FIRK_ERR_WEIGHTS, "weight"},
                         [CALL_ROOTS] = {FIRK_ERR_ROOT_FUNCTION, FIRK_ERR_ROOT_FUNCTION, "root"},
                         [CALL_PROJECTION] = {FIRK_ERR_PROJECTION, FIRK_OK, "projection"},
                         [CALL_MONITOR] = {FIRK_ERR_MONITOR, FIRK_INTERRUPTED, "monitor"}};

/* The work of this test goes with the square of the calls, so the run is made short. */
static void set_up_small(run *r, int family)
{
    r->rtol = r->atol = 1e-3;
    set_up(r, families[family]);
    if (!r->tableau)
        ok(r, firk_set_options(r->solver, "stages=2 first_step=0.05"));
}

static void fail_once(scenario s, int family)
{
    run *r = prepare_scenario(&s, family);

    set_up_small(r, family);

    const firk_status status = advance_scenario(r, t_end);
    const firk_status allowed =
        s.flag < 0 ? outcomes[s.failing].fatal : outcomes[s.failing].recoverable;
    const char *message = firk_message(r->solver);
    if ((status != allowed && (s.flag < 0 || status != FIRK_OK)) ||
        (status < 0 && !strstr(message, outcomes[s.failing].name)))
        ck_abort_msg("%s, %s returned %d in call %ld: %s, \"%s\"", families[family],
                     outcomes[s.failing].name, s.flag, s.failing_call, firk_status_name(status),
                     message);

    const firk_status resumed = advance_scenario(r, t_end);
    ok(r, resumed == FIRK_INTERRUPTED ? advance_scenario(r, t_end) : resumed);
    finish(r);
}

/* The families take turns, as they share the code that calls back. */
START_TEST(each_failure_is_reported_and_the_run_goes_on)
{
    scenario clean = {.number = _i};
    int family = _i % 3;
    run *r = NULL;

    while (!(r = prepare_scenario(&clean, family)))
        family--;
    set_up_small(r, family);
    ok(r, advance_scenario(r, t_end));
    finish(r);

    for (callback which = CALL_RHS; which < CALLBACKS; which++)
        for (long call = 1; call <= clean.calls[which]; call++)
            for (int flag = -1; flag <= 1; flag += 2)
                fail_once(
                    (scenario){.number = _i, .failing = which, .failing_call = call, .flag = flag},
                    family);
}
END_TEST

EQUATIONS(refuses_beyond_a)
{
    out[0] = -y[0];
    return t > r->a;
}

START_TEST(a_wall_of_refusals_ends_in_bounded_work)
{
    run *r = start(families[_i], (problem){.f = refuses_beyond_a, .n = 1, .y0 = (double[]){1}});

    expect(r, advance(r, 2), FIRK_ERR_RHS_REPEATED, "right-hand side returned 1");
    ck_assert_double_eq_tol(r->t, 1, 1e-3);
    expect_value(r, 0, exp(-r->t), 100);
    ck_assert_int_lt(count(r, FIRK_RHS_EVALS), 10000);
    r->a = 100;
    reach(r, 2);
    finish(r);
}
END_TEST

START_TEST(the_limits_on_failures_hold)
{
    run *r = start("max_solve_failures=4 first_step=1",
                   (problem){.f = refuses_beyond_a, .n = 1, .y0 = (double[]){1}});

    r->a = 0;
    expect(r, advance(r, 2), FIRK_ERR_RHS_REPEATED, "");
    ck_assert_int_eq(count(r, FIRK_SOLVE_FAILURES), 4);
    r->a = 100;
    ok(r, firk_set_options(r->solver, "stages=2 max_error_failures=1"));
    expect(r, advance(r, 2), FIRK_ERR_ACCURACY, "error test");
    ck_assert_int_eq(count(r, FIRK_ERROR_FAILURES), 1);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_failure_is_reported_and_the_run_goes_on, 0, scenario_count);
    tcase_add_loop_test(tests, a_wall_of_refusals_ends_in_bounded_work, 0, FAMILIES);
    tcase_add_test(tests, the_limits_on_failures_hold);
}
