/* Restarts, changes of method, users' tableaux and trial steps. */
#include "solver/fixture.h"

#include <stdio.h>

/* Both give the same bits at several outputs, and do the same work. */
static void expect_twins(run *r, run *fresh)
{
    for (int k = -3; k <= 2; k++) {
        reach(r, pow(10, k));
        reach(fresh, pow(10, k));
        ck_assert_mem_eq(r->v, fresh->v, 3 * sizeof(double));
    }
    for (firk_count which = FIRK_STEPS; which <= FIRK_DEGREE; which++)
        ck_assert_msg(count(r, which) == count(fresh, which), "count %d", which);
    finish(fresh);
}

START_TEST(a_restart_with_another_method_equals_a_fresh_solver)
{
    static const char *const routes[] = {"linear=dense", "linear=klu pattern=detect system=single",
                                         "linear=krylov", "linear=band system=coupled"};
    run *r = start(routes[_i], robertson());

    for (int k = 0; k < 3 * FAMILIES; k++) {
        char options[128];

        snprintf(options, sizeof options, "%s %s stages=%s", routes[_i], families[k / 3],
                 k % 3 == 0   ? "3"
                 : k % 3 == 1 ? "7"
                              : "auto");
        for (int again = 0; again < 2; again++) {
            restart(r, 0, robertson().y0);
            ok(r, firk_set_options(r->solver, options));
            expect_twins(r, start(options, robertson()));
        }
    }
    finish(r);
}
END_TEST

START_TEST(a_change_of_method_keeps_the_last_step)
{
    run *r = start("stages=3", oscillator());

    for (int k = 0; k < 2 * FAMILIES; k++) {
        reach(r, k + 1);

        const double before = r->v[0];
        ok(r, firk_set_method(r->solver, (firk_family)(k % FAMILIES), k % 2 ? 2 : 7));
        reach(r, k + 1);
        ck_assert(r->v[0] == before);
        ck_assert_double_eq_tol(before, sin(k + 1), 1e-4);
    }
    finish(r);
}
END_TEST

START_TEST(a_users_tableau_is_copied_and_runs_until_the_next_method)
{
    run *r = start("stages=5 fixed_step=0.5", decay(1));
    firk_tableau *tableau = NULL;

    expect(r, firk_set_tableau(r->solver, NULL), FIRK_ERR_ARGUMENT, "NULL");
    ok(r, firk_tableau_create(&tableau, 2, (double[]){0, 0, 1, 0}, (double[]){0.5, 0.5}, NULL, NULL,
                              0));
    ok(r, firk_set_tableau(r->solver, tableau));
    firk_tableau_destroy(tableau);
    ck_assert_str_eq(firk_get_option(r->solver, "method"), "tableau");
    reach(r, 1);
    ck_assert_double_eq_tol(r->v[0], 0.625 * 0.625, 1e-12); /* Heun: 1 - h + h^2 / 2 */

    ok(r, firk_set_options(r->solver, "method=radau stages=1"));
    reach(r, 1.5);
    ck_assert_double_eq_tol(r->v[0], 0.625 * 0.625 / 1.5, 1e-8);

    ok(r, firk_tableau_builtin(&tableau, FIRK_GAUSS, 1, NULL, 0));
    ok(r, firk_set_tableau(r->solver, tableau));
    firk_tableau_destroy(tableau);
    reach(r, 2);
    ck_assert_double_eq_tol(r->v[0], 0.625 * 0.625 / 1.5 * 0.6, 1e-8);
    finish(r);
}
END_TEST

/* Implicit Euler in slopes, x - h f(u + x) = r, gives (u + r) / (1 + h) for y' = -y. */
START_TEST(a_trial_step_takes_its_residual_and_moves_nothing)
{
    run *r = start("form=slopes", decay(1));
    N_Vector residual = vector_of(r, (double[]){0.25});

    expect(r, firk_trial_step(r->solver, 1, NULL, r->y), FIRK_ERR_UNSUPPORTED, "stage count");
    ok(r, firk_set_options(r->solver, "stages=1"));
    expect(r, firk_trial_step(r->solver, 0, NULL, r->y), FIRK_ERR_ARGUMENT, "size");
    expect(r, firk_trial_step(r->solver, 1, (N_Vector[]){NULL}, r->y), FIRK_ERR_ARGUMENT, "NULL");
    for (int k = 0; k < 2; k++) {
        ok(r, firk_trial_step(r->solver, k ? 3 : -0.5, k ? &residual : NULL, r->y));
        read_vector(r->y, r->v);
        ck_assert_double_eq_tol(r->v[0], k ? 1.25 / 4 : 2, 1e-13);
    }
    ok(r, firk_set_stop_time(r->solver, 1));
    expect(r, firk_trial_step(r->solver, 2, NULL, r->y), FIRK_ERR_ARGUMENT, "stop time");
    reach(r, 0);
    ck_assert(r->v[0] == 1 && count(r, FIRK_STEPS) == 0);
    finish(r);
}
END_TEST

START_TEST(certified_bounds_add_up_in_the_users_inner_product)
{
    run *r = start("stop=residual", decay(2));
    double sum = 0;

    expect(r, firk_set_inner_product(r->solver, vector_of(r, (double[]){1, 0})), FIRK_ERR_ARGUMENT,
           "component 1");
    ok(r, firk_set_options(r->solver, families[_i]));
    ok(r, firk_set_inner_product(r->solver, vector_of(r, (double[]){4, 1})));
    while (r->t < 3) {
        ok(r, step(r, 3));
        sum += firk_get_quantity(r->solver, FIRK_LAST_BOUND);
        if (count(r, FIRK_STEPS) == 2)
            ok(r, firk_set_inner_product(r->solver, NULL));
    }
    ck_assert_int_eq(count(r, FIRK_CERTIFIED_STEPS), count(r, FIRK_STEPS));
    ck_assert(sum == firk_get_quantity(r->solver, FIRK_BOUND_SUM) && sum < 1e-5);
    expect_value(r, 0, exp(-r->t), 100);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_restart_with_another_method_equals_a_fresh_solver, 0, 4);
    tcase_add_test(tests, a_change_of_method_keeps_the_last_step);
    tcase_add_test(tests, a_users_tableau_is_copied_and_runs_until_the_next_method);
    tcase_add_test(tests, a_trial_step_takes_its_residual_and_moves_nothing);
    tcase_add_loop_test(tests, certified_bounds_add_up_in_the_users_inner_product, 0, FAMILIES);
}
