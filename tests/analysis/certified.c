/* stop=residual: the bound that the solver reports, against steps solved apart from it. */
#include "analysis/dissipative.h"

#include "method/tableau.h"
#include "support/context.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    STEPS = 25
};

typedef struct {
    int certified;
    double sharpest; /* the largest error / bound */
} tally;

/* Takes steps, and checks each certified one against the exactly solved step from the same state.
 */
static void check_steps(problem *p, const firk_tableau *tableau, tally *seen)
{
    double u[N], exact[N], t = 0, sum = 0;
    const double origin[N] = {0};
    int certified = 0;

    for (int step = 0; step < STEPS; step++) {
        const double start = t;

        memcpy(u, NV_DATA_S(p->y), sizeof u);
        ASSERT_SOLVED(p, firk_step(p->solver, 100, p->y, &t));
        if (firk_get_count(p->solver, FIRK_CERTIFIED_STEPS) == certified)
            continue;

        const double bound = firk_get_quantity(p->solver, FIRK_LAST_BOUND);
        exact_step(p, tableau, start, firk_get_quantity(p->solver, FIRK_LAST_STEP), u, exact);

        const double error = distance(p, NV_DATA_S(p->y), exact);
        const double rounding = 8 * DBL_EPSILON * (distance(p, u, origin) + 1);
        ck_assert_msg(error <= bound + rounding, "step %d: error %g, bound %g", step, error, bound);
        seen->sharpest = fmax(seen->sharpest, error / (bound + rounding));
        sum += bound;
        certified++;
    }
    ck_assert_int_eq(firk_get_count(p->solver, FIRK_UNCERTIFIED_STEPS), STEPS - certified);
    ck_assert_double_le(fabs(firk_get_quantity(p->solver, FIRK_BOUND_SUM) - sum), 1e-12 * sum);
    seen->certified += certified;
}

static void start_certified(problem *p, const firk_tableau *tableau, const char *options,
                            double tolerance)
{
    start_solver(p, tableau, options);
    ASSERT_SOLVED(p, firk_set_options(p->solver, "stop=residual damping=off"));
    ASSERT_SOLVED(p, firk_set_tolerances(p->solver, tolerance, tolerance));
}

/* Problems of the class (0, beta), with stiffnesses from 10^lowest to 10^highest. */
typedef struct {
    int count;
    double lowest, highest, beta, tolerance;
} series;

/* Takes over the tableau. */
static tally check_series(firk_tableau *tableau, const char *options, series drawn)
{
    uint64_t seed = 2;
    tally seen = {0, 0};

    for (int k = 0; k < drawn.count; k++) {
        const double share = k / fmax(drawn.count - 1, 1);
        problem p;

        draw_problem(&p, &seed, pow(10, drawn.lowest + share * (drawn.highest - drawn.lowest)));
        p.beta = drawn.beta;
        start_certified(&p, tableau, options, drawn.tolerance);
        ASSERT_SOLVED(&p, firk_set_class(p.solver, 0, p.beta));
        check_steps(&p, tableau, &seen);
        stop_solver(&p);
    }
    firk_tableau_destroy(tableau);
    return seen;
}

static const struct {
    firk_family family;
    int stages;
    const char *text, *options;
} methods[] = {
    {FIRK_RADAU, 3, NULL, "form=slopes"},
    {FIRK_RADAU, 3, NULL, "form=values"},
    {FIRK_RADAU, 4, NULL, "form=mixed system=single"},
    {FIRK_RADAU, 2, NULL, "linear=krylov"},
    {FIRK_GAUSS, 2, NULL, "form=vs system=coupled"},
    {FIRK_LOBATTO, 3, NULL, "form=auto"},
    {FIRK_RADAU_IA, 3, NULL, "fixed_step=0.05"},
    {FIRK_RADAU, 4, ks_1_7, "form=values fixed_step=0.02 jacobians=per-stage"},
    {FIRK_RADAU, 2, trapezoidal, "fixed_step=0.02"},
    {FIRK_RADAU, 2, trapezoidal, ""},
    {FIRK_RADAU, 2, ks_s0, ""},
};

START_TEST(the_reported_bound_covers_the_solve_error)
{
    firk_tableau *tableau = methods[_i].text ? typed(methods[_i].text)
                                             : builtin(methods[_i].family, methods[_i].stages);
    const tally seen = check_series(tableau, methods[_i].options, (series){6, 0, 5, 0, 1e-4});

    ck_assert_int_eq(seen.certified, 6 * (long)STEPS);
    ck_assert_double_gt(seen.sharpest, 0.02);
}
END_TEST

/* inv(W) g is dissipative in the inner product of W, and far from it in the Euclidean one. */
static void use_weights(problem *p, const firk_tableau *tableau, const char *options)
{
    p->divide = true;
    for (int i = 0; i < N; i++)
        p->M[i][i] = pow(30, i);
    start_certified(p, tableau, options, 1e-4);

    N_Vector weights = N_VClone(p->y);
    for (int i = 0; i < N; i++)
        NV_Ith_S(weights, i) = p->M[i][i];
    ASSERT_SOLVED(p, firk_set_inner_product(p->solver, weights));
    N_VDestroy(weights);
}

/* A finite-element mass matrix, scaled so that its norm is far from the Euclidean one. */
static void use_mass(problem *p, const firk_tableau *tableau, const char *options)
{
    SUNMatrix M = SUNDenseMatrix(N, N, test_context());

    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            SM_ELEMENT_D(M, i, j) = p->M[i][j] = i == j ? 400 : (i - j) * (i - j) == 1 ? 100 : 0;
    start_certified(p, tableau, options, 1e-4);
    ASSERT_SOLVED(p, firk_set_mass(p->solver, M));
    SUNMatDestroy(M);
}

static void use_growth(problem *p, const firk_tableau *tableau, const char *options)
{
    p->beta = 0.5;
    start_certified(p, tableau, options, 1e-4);
    ASSERT_SOLVED(p, firk_set_class(p->solver, 0, p->beta));
    ASSERT_SOLVED(p, firk_set_step_limits(p->solver, 0, 0.5));
}

START_TEST(it_does_so_in_a_weighted_norm_in_the_mass_norm_and_for_a_declared_class)
{
    void (*const setups[])(problem *, const firk_tableau *, const char *) = {use_weights, use_mass,
                                                                             use_growth};
    const char *const forms[] = {"form=slopes", "form=values linear=krylov", "form=mixed"};
    firk_tableau *tableau = builtin(FIRK_RADAU, 3);
    uint64_t seed = (uint64_t)_i;
    tally seen = {0, 0};

    for (int trial = 0; trial < 6; trial++) {
        problem p;

        draw_problem(&p, &seed, pow(10, 1 + trial));
        setups[_i](&p, tableau, forms[trial % 3]);
        check_steps(&p, tableau, &seen);
        stop_solver(&p);
    }
    ck_assert_int_eq(seen.certified, 6 * (long)STEPS);
    ck_assert_double_gt(seen.sharpest, 0.02);
    firk_tableau_destroy(tableau);
}
END_TEST

/* Two half steps would carry the first one's error along, magnified by 1 / (1 - beta h / 2). */
START_TEST(it_does_so_under_step_doubling_where_solutions_part)
{
    const tally seen =
        check_series(typed("1 | 1\n| 1"), "max_step=0.15", (series){12, 1, 6, 5, 0.3});

    ck_assert_int_gt(seen.certified, 6 * (long)STEPS);
    ck_assert_double_gt(seen.sharpest, 0.5);
}
END_TEST

START_TEST(it_does_so_at_any_stiffness_with_an_iterative_solver)
{
    const tally seen =
        check_series(builtin(FIRK_RADAU, 3), _i ? "linear=krylov form=values" : "linear=krylov",
                     (series){5, 6, 10, 0, 1e-6});

    ck_assert_int_gt(seen.certified, 4 * (long)STEPS);
}
END_TEST

/* Exactly solved runs never move apart, so the bounds of the steps add up to one for the run. */
START_TEST(the_sum_of_the_bounds_covers_a_whole_run_whose_order_varies)
{
    uint64_t seed = (uint64_t)_i;
    double exact[N], t = 0;
    int most_stages = 0;
    problem p;

    draw_problem(&p, &seed, 1e3);
    memcpy(exact, p.y0, sizeof exact);
    start_certified(&p, NULL, _i ? "method=gauss" : "method=radau", 1e-6);
    for (int step = 0; step < 2 * STEPS; step++) {
        const double start = t;

        ASSERT_SOLVED(&p, firk_step(p.solver, 100, p.y, &t));

        const int s = (int)firk_get_count(p.solver, FIRK_STAGES);
        exact_step(&p, firk_builtin_tableau(_i ? FIRK_GAUSS : FIRK_RADAU, s), start, t - start,
                   exact, exact);
        ck_assert_double_le(distance(&p, NV_DATA_S(p.y), exact),
                            firk_get_quantity(p.solver, FIRK_BOUND_SUM) + 1e-14);
        most_stages = s > most_stages ? s : most_stages;
    }
    ck_assert_int_eq(firk_get_count(p.solver, FIRK_UNCERTIFIED_STEPS), 0);
    ck_assert_int_gt(most_stages, 3);
    stop_solver(&p);
}
END_TEST

/* Corollary 3.6: for strictly dissipative f every form of an algebraically stable method is
 * bounded. */
START_TEST(a_narrower_class_certifies_what_dissipativity_cannot)
{
    const tally seen = check_series(builtin(FIRK_LOBATTO, 4), "", (series){1, 3, 3, -1, 1e-4});

    ck_assert_int_eq(seen.certified, STEPS);
}
END_TEST

/* With beta h = 3 the midpoint rule's equation can be singular, so nothing can be promised. */
START_TEST(a_step_too_long_for_its_class_is_not_certified)
{
    firk_tableau *tableau = builtin(FIRK_GAUSS, 1);
    uint64_t seed = 1;
    tally seen = {0, 0};
    problem p;

    draw_problem(&p, &seed, 10);
    start_certified(&p, tableau, "beta=30 fixed_step=0.1", 1e-4);
    check_steps(&p, tableau, &seen);
    ck_assert_int_eq(seen.certified, 0);
    ck_assert(isinf(firk_get_quantity(p.solver, FIRK_LAST_BOUND)));
    stop_solver(&p);
    firk_tableau_destroy(tableau);
}
END_TEST

/* Rounding leaves a residual near |h J| eps = 1e-7, against a tolerance of 1e-10. */
START_TEST(steps_at_the_rounding_floor_are_taken_but_not_certified)
{
    const tally seen =
        check_series(builtin(_i ? FIRK_LOBATTO : FIRK_RADAU, 3),
                     "fixed_step=0.1 jacobians=per-stage", (series){1, 11, 11, 0, 1e-10});

    ck_assert_int_eq(seen.certified, 0);
}
END_TEST

/* Near the floor a computed residual can be smaller than the true one. */
START_TEST(no_bound_is_owed_to_lucky_rounding)
{
    const tally seen =
        check_series(builtin(_i == 2 ? FIRK_LOBATTO : FIRK_RADAU, _i == 2 ? 3 : 1),
                     _i == 1 ? "fixed_step=0.1 form=values" : "fixed_step=0.1 jacobians=per-stage",
                     (series){12, 3, 8.5, 0, 1e-11});

    ck_assert_int_gt(seen.certified, 0);
}
END_TEST

/* The eigenvectors of a 9-stage method are badly conditioned, and corrections pass through them. */
START_TEST(nor_to_stage_values_that_drifted_from_the_slopes)
{
    const tally seen = check_series(builtin(FIRK_RADAU, 9), "system=split fixed_step=0.3",
                                    (series){4, 1, 2, 0, 1e-13});

    ck_assert_int_gt(seen.certified, 0);
}
END_TEST

START_TEST(the_default_rule_certifies_nothing)
{
    uint64_t seed = 1;
    tally seen = {0, 0};
    problem p;

    draw_problem(&p, &seed, 100);
    start_solver(&p, NULL, "");
    check_steps(&p, NULL, &seen);
    ck_assert_int_eq(seen.certified, 0);
    stop_solver(&p);
}
END_TEST

START_TEST(an_unbounded_form_is_refused_with_one_that_works)
{
    static const struct {
        const char *text, *options, *advice, *remedy;
    } cases[] = {
        {NULL, "method=lobatto stages=3 form=values", "form=mixed", "form=mixed"},
        {NULL, "method=lobatto stages=3 form=slopes", "form=mixed", "form=mixed"},
        {NULL, "method=lobatto stages=4", "3 stages", "stages=3"},
        {trapezoidal, "form=values", "form=slopes", "form=slopes"},
        {classical_rk4, "", "no form", "stop=correction"},
    };
    firk_tableau *tableau = cases[_i].text ? typed(cases[_i].text) : NULL;
    uint64_t seed = 1;
    double t = -1;
    problem p;

    draw_problem(&p, &seed, 10);
    start_certified(&p, tableau, cases[_i].options, 1e-4);
    ck_assert_int_eq(firk_advance(p.solver, 1, p.y, &t), FIRK_ERR_UNSUPPORTED);
    ck_assert_msg(strstr(firk_message(p.solver), cases[_i].advice), "%s", firk_message(p.solver));
    ck_assert(t == 0 && distance(&p, NV_DATA_S(p.y), p.y0) == 0);
    ASSERT_SOLVED(&p, firk_set_options(p.solver, cases[_i].remedy));
    ASSERT_SOLVED(&p, firk_advance(p.solver, 1, p.y, &t));
    stop_solver(&p);
    firk_tableau_destroy(tableau);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_reported_bound_covers_the_solve_error, 0, COUNT(methods));
    tcase_add_loop_test(
        tests, it_does_so_in_a_weighted_norm_in_the_mass_norm_and_for_a_declared_class, 0, 3);
    tcase_add_test(tests, it_does_so_under_step_doubling_where_solutions_part);
    tcase_add_loop_test(tests, it_does_so_at_any_stiffness_with_an_iterative_solver, 0, 2);
    tcase_add_loop_test(tests, the_sum_of_the_bounds_covers_a_whole_run_whose_order_varies, 0, 2);
    tcase_add_test(tests, a_narrower_class_certifies_what_dissipativity_cannot);
    tcase_add_test(tests, a_step_too_long_for_its_class_is_not_certified);
    tcase_add_loop_test(tests, steps_at_the_rounding_floor_are_taken_but_not_certified, 0, 2);
    tcase_add_loop_test(tests, no_bound_is_owed_to_lucky_rounding, 0, 3);
    tcase_add_test(tests, nor_to_stage_values_that_drifted_from_the_slopes);
    tcase_add_test(tests, the_default_rule_certifies_nothing);
    tcase_add_loop_test(tests, an_unbounded_form_is_refused_with_one_that_works, 0, 5);
}
