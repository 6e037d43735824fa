/* What the step control reports, and what must leave it alone. */
#include "solver/fixture.h"

static double weighted_local_error(run *r)
{
    N_Vector error = vector_of(r, NULL), weights = vector_of(r, NULL);
    double worst = 0;

    while (r->t < 20) {
        ok(r, firk_get_vector(r->solver, FIRK_ERROR_WEIGHTS, weights));
        ok(r, step(r, 20));
        ok(r, firk_get_vector(r->solver, FIRK_LOCAL_ERROR, error));
        worst = fmax(worst, N_VWrmsNorm(error, weights));
    }
    return worst;
}

/* Steps aim at a fraction of the tolerance, so the largest of many comes near it. */
START_TEST(the_local_error_is_the_one_that_was_tested)
{
    run *r = start(families[_i], oscillator());
    const double worst = weighted_local_error(r);

    ck_assert_double_le(worst, 1 + 1e-9);
    ck_assert_double_ge(worst, 0.05);
    finish(r);
}
END_TEST

/* Each trial takes a new Jacobian, so the run to compare with has trials too, which succeed. */
static void run_after_trials(const char *form, double h, firk_status wanted, double *y, long *calls)
{
    run *r = start(form, robertson());
    N_Vector result = vector_of(r, NULL);

    reach(r, 1e-4);
    for (int k = 0; k < 3; k++)
        expect(r, firk_trial_step(r->solver, h, NULL, result), wanted, "");
    *calls = -count(r, FIRK_RHS_EVALS);
    reach(r, 100);
    *calls += count(r, FIRK_RHS_EVALS);
    *y = r->v[0];
    finish(r);
}

START_TEST(a_failed_trial_step_leaves_the_control_alone)
{
    const char *form = _i ? "stages=3 form=values" : "stages=3 form=slopes";
    double y[2];
    long calls[2];

    run_after_trials(form, 1e-6, FIRK_OK, &y[0], &calls[0]);
    run_after_trials(form, -1e3, FIRK_ERR_CONVERGENCE, &y[1], &calls[1]);
    ck_assert_double_eq_tol(y[0], y[1], 1e-11); /* the pivots may differ */
    ck_assert_int_eq(calls[0], calls[1]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_local_error_is_the_one_that_was_tested, 0, FAMILIES);
    tcase_add_loop_test(tests, a_failed_trial_step_leaves_the_control_alone, 0, 2);
}
