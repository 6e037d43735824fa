/* Users' tableaux in the integrator: explicit, diagonally implicit and with a singular A. */
#include "analysis/dissipative.h"

#include "support/context.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <math.h>
#include <string.h>

/* The L-stable methods come first, and then those that end on a stage but do not damp. */
enum {
    DAMPING_METHODS = 3,
    STIFF_METHODS = 5
};

static const struct {
    const char *text;
    int order;
} methods[] = {
    {sdirk4, 4},
    {"0 |\n0.585786437627 | 0.292893218813 0.292893218813\n"
     "1 | 0.353553390593 0.353553390593 0.292893218813\n"
     "| 0.353553390593 0.353553390593 0.292893218813",
     2},
    {"1/3 | 5/12 -1/12\n1 | 3/4 1/4\n| 3/4 1/4", 3},
    {trapezoidal, 2},
    {lobatto_3a, 4},
    {lobatto_3b, 4},
    {ks_1_7, 4},
    {"0 |\n1 | 1\n| 1/2 1/2", 2},
    {classical_rk4, 4},
    {dormand_prince, 5},
};

/* mass y' = mass f. The solution is 2 + sin t, and others approach it at about the given rate. */
typedef struct {
    double rate, mass;
    double offset;       /* of the initial value */
    double h, tolerance; /* no h means adaptive steps */
    double spacing;      /* of the outputs, which cover 2 units of time */
    long steps;
} experiment;

static int rhs(double t, N_Vector y, N_Vector ydot, void *data)
{
    const experiment *e = data;
    const double g = 2 + sin(t), u = NV_Ith_S(y, 0);

    NV_Ith_S(ydot, 0) = e->mass * (cos(t) - e->rate * (u * u - g * g) / 4);
    return 0;
}

/* The largest error at the outputs. */
static double run(int method, experiment *e)
{
    firk_tableau *tableau = typed(methods[method].text);
    N_Vector y = N_VNew_Serial(1, test_context());
    SUNMatrix M = SUNDenseMatrix(1, 1, test_context());
    firk_solver *solver = NULL;
    double error = 0;

    N_VConst(2 + e->offset, y);
    SM_ELEMENT_D(M, 0, 0) = e->mass;
    ASSERT_OK(firk_create(&solver, rhs, e, 0, y));
    ASSERT_OK(firk_set_tableau(solver, tableau));
    firk_tableau_destroy(tableau);
    ASSERT_OK(firk_set_mass(solver, e->mass != 1 ? M : NULL));
    ASSERT_OK(firk_set_tolerances(solver, e->tolerance, e->tolerance));
    ASSERT_OK(firk_set_fixed_step(solver, e->h));
    for (int k = 1; k * fabs(e->spacing) <= 2; k++) {
        const double t = k * e->spacing;

        ck_assert_msg(firk_advance(solver, t, y, NULL) == FIRK_OK, "%s", firk_message(solver));
        error = fmax(error, fabs(NV_Ith_S(y, 0) - 2 - sin(t)));
    }
    ck_assert_int_eq(firk_get_count(solver, FIRK_ORDER), methods[method].order);
    e->steps = firk_get_count(solver, FIRK_STEPS);
    firk_destroy(solver);
    SUNMatDestroy(M);
    N_VDestroy(y);
    return error;
}

static double observed_order(int method, double mass, double h, double spacing)
{
    experiment e = {.rate = 1, .mass = mass, .h = h, .tolerance = 1e-14, .spacing = spacing};
    const double coarse = run(method, &e);

    e.h /= 2;
    return log2(coarse / run(method, &e));
}

START_TEST(fixed_steps_converge_at_the_order_of_the_tableau_and_of_a_cubic_between)
{
    ck_assert_double_eq_tol(observed_order(_i, 1, 1.0 / 16, 0.25), methods[_i].order, 0.35);
    ck_assert_double_ge(observed_order(_i, 40, 1.0 / 64, 1.0 / 512),
                        fmin(methods[_i].order, 4) - 0.35);
}
END_TEST

/* Hermite's cubic would magnify the initial offset by h times the rate. A chord errs by h^2 / 8. */
START_TEST(output_between_fixed_steps_stays_in_place_when_stiff)
{
    experiment e = {.rate = 1e8,
                    .mass = _i % 2 ? 40 : 1,
                    .offset = _i < DAMPING_METHODS ? 1e-3 : 0,
                    .h = 0.1,
                    .tolerance = 1e-10,
                    .spacing = 0.025};

    ck_assert_double_le(run(_i, &e), 2 * e.offset + 1.1 * e.h * e.h / 8);
}
END_TEST

START_TEST(adaptive_steps_meet_the_tolerance)
{
    for (int digits = 4; digits <= 8; digits += 2) {
        const double tolerance = pow(10, -digits), direction = digits == 6 ? -1 : 1;
        const double most_steps = 20 * pow(tolerance, -1.0 / methods[_i].order);
        experiment e = {
            .rate = direction, .mass = 1, .tolerance = tolerance, .spacing = direction / 4};

        ck_assert_double_le(run(_i, &e), 10 * tolerance);
        ck_assert_double_le((double)e.steps, most_steps);
        e.rate *= 1e8;
        if (_i < DAMPING_METHODS) {
            ck_assert_double_le(run(_i, &e), 30 * tolerance);
            ck_assert_double_le((double)e.steps, most_steps);
        }
    }
}
END_TEST

/* Here a Jacobian that suits the whole step often fails one of its halves. */
START_TEST(adaptive_steps_get_through_stiff_problems_whose_jacobian_turns)
{
    firk_tableau *tableau = typed(_i ? sdirk4 : ks_1_7);
    uint64_t seed = (uint64_t)_i;

    for (int trial = 0; trial < 8; trial++) {
        problem p, reference;

        draw_problem(&p, &seed, pow(10, 1 + trial % 4));
        reference = p;
        start_solver(&p, tableau, "");
        start_solver(&reference, NULL, "");
        ASSERT_SOLVED(&p, firk_set_tolerances(p.solver, 1e-3, 1e-3));
        ASSERT_SOLVED(&p, firk_advance(p.solver, 3, p.y, NULL));
        ASSERT_SOLVED(&reference, firk_advance(reference.solver, 3, reference.y, NULL));
        ck_assert_double_le(distance(&p, NV_DATA_S(p.y), NV_DATA_S(reference.y)), 0.1);
        stop_solver(&p);
        stop_solver(&reference);
    }
    firk_tableau_destroy(tableau);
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

/* The last slope of Lobatto IIIB enters the result, but no stage value. */
START_TEST(a_slope_that_no_stage_sees_is_solved_to_the_tolerance_too)
{
    firk_tableau *tableau = typed(lobatto_3b);
    uint64_t seed = 1;

    for (int decade = 4; decade <= 9; decade++) {
        double exact[N];
        problem p;

        draw_problem(&p, &seed, pow(10, decade));
        start_solver(&p, tableau, "fixed_step=0.01");
        ASSERT_SOLVED(&p, firk_set_tolerances(p.solver, 1e-6, 1e-6));
        for (int step = 0; step < 10; step++) {
            const double size = sqrt(N_VDotProd(p.y, p.y));

            exact_step(&p, tableau, 0.01 * step, 0.01, NV_DATA_S(p.y), exact);
            ASSERT_SOLVED(&p, firk_step(p.solver, 1, p.y, NULL));
            ck_assert_double_le(distance(&p, NV_DATA_S(p.y), exact), 5e-5 * (1 + size));
        }
        stop_solver(&p);
    }
    firk_tableau_destroy(tableau);
}
END_TEST

START_TEST(what_a_users_tableau_cannot_do_is_refused_with_the_reason)
{
    static const struct {
        const char *text, *options, *reason;
    } cases[] = {
        {sdirk4, "system=split", "system=coupled"},
        {sdirk4, "linear=krylov", "linear=dense"},
        {sdirk4, "form=svs", "for 3 stages"},
        {"1 | 1\n| 2", "", "do not add up to 1"},
    };
    firk_tableau *tableau = typed(cases[_i].text);
    uint64_t seed = 1;
    problem p;

    draw_problem(&p, &seed, 10);
    start_solver(&p, tableau, cases[_i].options);
    ck_assert_int_eq(firk_advance(p.solver, 1, p.y, NULL), FIRK_ERR_UNSUPPORTED);
    ck_assert_msg(strstr(firk_message(p.solver), cases[_i].reason), "%s", firk_message(p.solver));
    stop_solver(&p);
    firk_tableau_destroy(tableau);
}
END_TEST

void add_tests(TCase *tests)
{
    const int count = COUNT(methods);

    tcase_add_loop_test(
        tests, fixed_steps_converge_at_the_order_of_the_tableau_and_of_a_cubic_between, 0, count);
    tcase_add_loop_test(tests, output_between_fixed_steps_stays_in_place_when_stiff, 0,
                        STIFF_METHODS);
    tcase_add_loop_test(tests, adaptive_steps_meet_the_tolerance, 0, count);
    tcase_add_loop_test(tests, adaptive_steps_get_through_stiff_problems_whose_jacobian_turns, 0,
                        2);
    tcase_add_loop_test(tests, prescribed_steps_are_the_tableaus_own_in_every_form, 0, count);
    tcase_add_test(tests, a_slope_that_no_stage_sees_is_solved_to_the_tolerance_too);
    tcase_add_loop_test(tests, what_a_users_tableau_cannot_do_is_refused_with_the_reason, 0, 4);
}
