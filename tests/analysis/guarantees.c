/* What the analysis promises, checked on real steps of random nonlinear dissipative problems. */
#include "analysis/dissipative.h"

#include <nvector/nvector_serial.h>

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

/* A step of size 1 is known no better than this: f itself is rounded at |J| eps. */
static double rounding(double stiffness)
{
    return 50 * DBL_EPSILON * stiffness;
}

static const struct {
    firk_family family;
    int stages;
    const char *text, *form;
} bounded[] = {
    {FIRK_RADAU, 3, NULL, "values"},        {FIRK_RADAU, 3, NULL, "slopes"},
    {FIRK_RADAU, 5, NULL, "mixed"},         {FIRK_GAUSS, 2, NULL, "values"},
    {FIRK_GAUSS, 3, NULL, "vss"},           {FIRK_LOBATTO, 2, NULL, "values"},
    {FIRK_LOBATTO, 3, NULL, "mixed"},       {FIRK_RADAU_IA, 3, NULL, "slopes"},
    {FIRK_RADAU, 4, ks_1_7, "mixed"},       {FIRK_RADAU, 5, sdirk4, "values"},
    {FIRK_RADAU, 2, trapezoidal, "slopes"},
};

static firk_tableau *bounded_method(int k)
{
    return bounded[k].text ? typed(bounded[k].text) : builtin(bounded[k].family, bounded[k].stages);
}

/* Fills the vectors with a residual of the given size. */
static void draw_residual(uint64_t *seed, int s, N_Vector *residual, double size)
{
    double sum = 0;

    for (int i = 0; i < s; i++) {
        for (int k = 0; k < N; k++)
            NV_Ith_S(residual[i], k) = random_between(seed, -1, 1);
        sum += N_VDotProd(residual[i], residual[i]);
    }
    for (int i = 0; i < s; i++)
        N_VScale(size / sqrt(sum), residual[i], residual[i]);
}

START_TEST(no_residual_is_amplified_beyond_the_gain)
{
    firk_tableau *tableau = bounded_method(_i);
    firk_analysis *analysis = analysis_of(bounded_method(_i));
    const double gain = proven_gain(analysis, bounded[_i].form);
    const int s = bounded[_i].stages;
    uint64_t seed = (uint64_t)_i;
    double worst = 0;
    char options[80];

    snprintf(options, sizeof options, "system=coupled jacobians=per-stage form=%s",
             bounded[_i].form);
    for (int trial = 0; trial < 110; trial++) {
        const double stiffness = pow(10, trial % 11), size = pow(10, random_between(&seed, -3, 0));
        double exact[N];
        problem p;

        draw_problem(&p, &seed, stiffness);
        start_solver(&p, tableau, options);
        exact_step(&p, tableau, 0, 1, p.y0, exact);

        N_Vector *residual = N_VCloneVectorArray(s, p.y);
        draw_residual(&seed, s, residual, size);
        ASSERT_SOLVED(&p, firk_trial_step(p.solver, 1, residual, p.y));

        const double error = distance(&p, NV_DATA_S(p.y), exact);
        ck_assert_double_le(error, gain * size + rounding(stiffness));
        worst = fmax(worst, error / (gain * size));
        N_VDestroyVectorArray(residual, s);
        stop_solver(&p);
    }
    ck_assert_double_gt(worst, 0.1); /* the residuals did act */
    firk_analysis_destroy(analysis);
    firk_tableau_destroy(tableau);
}
END_TEST

/* The largest factor by which one step parts two runs, beyond rounding; and the same since t = 0.
 */
static void compare_runs(const firk_tableau *tableau, uint64_t *seed, double stiffness,
                         bool constant_step, double *per_step, double *overall)
{
    problem p[2];
    double t = 0, h = 1;

    draw_problem(&p[0], seed, stiffness);
    p[1] = p[0];
    for (int k = 0; k < N; k++)
        p[1].y0[k] += random_between(seed, -0.5, 0.5);
    for (int run = 0; run < 2; run++)
        start_solver(&p[run], tableau, "form=slopes system=coupled jacobians=per-stage");

    const double first = distance(p, p[0].y0, p[1].y0);
    double before = first;
    for (int step = 0; step < 6 && before > 0; step++) {
        h = constant_step ? h : pow(10, random_between(seed, -3, 0));
        for (problem *run = p; run < p + 2; run++) {
            ASSERT_SOLVED(run, firk_trial_step(run->solver, h, NULL, run->y));
            ASSERT_SOLVED(run, firk_restart(run->solver, t + h, run->y));
        }
        t += h;

        const double after = distance(p, NV_DATA_S(p[0].y), NV_DATA_S(p[1].y));
        *per_step = fmax(*per_step, (after - rounding(stiffness)) / before);
        *overall = fmax(*overall, (after - rounding(stiffness)) / first);
        before = after;
    }
    stop_solver(&p[0]);
    stop_solver(&p[1]);
}

START_TEST(two_runs_of_an_algebraically_stable_method_never_move_apart)
{
    uint64_t seed = (uint64_t)_i;
    double per_step = 0, overall = 0;

    for (int trial = 0; trial < 44; trial++) {
        firk_tableau *tableau = builtin((firk_family)_i, 2 + trial % 4);

        compare_runs(tableau, &seed, pow(10, trial % 11), false, &per_step, &overall);
        firk_tableau_destroy(tableau);
    }
    ck_assert_double_le(per_step, 1);
}
END_TEST

/* The same experiment does tell: A-stability is not enough. But S_0 at most doubles an error. */
START_TEST(two_runs_of_other_methods_do)
{
    firk_tableau *tableau = typed(_i ? ks_s0 : trapezoidal);
    uint64_t seed = 1;
    double per_step = 0, overall = 0;

    for (int trial = 0; trial < 60; trial++)
        compare_runs(tableau, &seed, pow(10, trial % 5), true, &per_step, &overall);
    ck_assert_double_gt(per_step, 1.1);
    if (_i)
        ck_assert_double_le(overall, 2);
    firk_tableau_destroy(tableau);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, no_residual_is_amplified_beyond_the_gain, 0, COUNT(bounded));
    tcase_add_loop_test(tests, two_runs_of_an_algebraically_stable_method_never_move_apart, 0, 4);
    tcase_add_loop_test(tests, two_runs_of_other_methods_do, 0, 2);
}
