/* Forward sensitivities against exact ones. */
#include "network.h"

#include <firk/implicit.h>

#include <sunlinsol/sunlinsol_spgmr.h>

#define S(r, k, i) part_value(r, FIRK_SENSITIVITIES, k, i)

/* y_0 = 1 / (1 + a t) feeds y_1, which follows y_0 + sin(b t) at the rate `fast`. */
static double fast;

EQUATIONS(chain)
{
    out[0] = -r->a * y[0] * y[0];
    out[1] = -fast * (y[1] - y[0] - sin(r->b * t)) + out[0] + r->b * cos(r->b * t);
    return 0;
}

static int chain_sensitivities(int count, double t, N_Vector state, UNUSED N_Vector yp, N_Vector *s,
                               UNUSED N_Vector *sp, N_Vector *out, void *data)
{
    const run *r = data;
    double y[2], v[2], d[2];

    read_vector(state, y);
    for (int k = 0; k < count; k++) {
        read_vector(s[k], v);
        d[0] = -2 * r->a * y[0] * v[0] - (k == 0) * y[0] * y[0];
        d[1] = -fast * (v[1] - v[0]) + d[0] +
               (k == 1) * ((fast * t + 1) * cos(r->b * t) - r->b * t * sin(r->b * t));
        write_vector(out[k], d);
    }
    return 0;
}

static run *start_chain(const char *options, double rate, vector_kind kind, bool by_callback)
{
    run *r = start(options, (problem){chain, 2, (const double[]){1, 1}, .kind = kind});

    fast = rate;
    r->a = 2;
    r->b = 3;
    declare_a_and_b(r, 2);
    ok(r, firk_set_sensitivities(r->solver, 2, by_callback ? chain_sensitivities : NULL, NULL));
    return r;
}

static double chain_error(run *r)
{
    const double t = r->t, by_a = -t / ((1 + r->a * t) * (1 + r->a * t));

    return fabs(S(r, 0, 0) - by_a) + fabs(S(r, 0, 1) - by_a) + fabs(S(r, 1, 0)) +
           fabs(S(r, 1, 1) - t * cos(r->b * t));
}

static void follow_chain(run *r)
{
    set_tolerances(r, 1e-7, 1e-8);
    for (int k = 1; k <= 20; k++) {
        reach(r, 0.1 * k);
        ck_assert_double_lt(chain_error(r), 1e-6);
    }
    ck_assert_int_lt(count(r, FIRK_STEPS), 400);
    ck_assert(r->a == 2 && r->b == 3);
    finish(r);
}

START_TEST(every_form_gives_the_exact_ones)
{
    follow_chain(start_chain(forms[_i / 4], _i % 2 ? 1e5 : 1, SERIAL, _i / 2 % 2));
}
END_TEST

START_TEST(every_family_does_on_every_kind_of_vector)
{
    follow_chain(start_chain(families[_i / 6], 100, (vector_kind)(_i % 3), _i / 3 % 2));
}
END_TEST

static const char *const algebras[] = {"system=split", "system=single",       "system=coupled",
                                       "linear=klu",   "jacobians=per-stage", "linear=krylov",
                                       "linear=none",  "stop=residual",       ""};

START_TEST(every_linear_solver_does)
{
    run *r = start_chain(algebras[_i / 2], 10, SERIAL, _i % 2);

    if (!*algebras[_i / 2]) {
        r->linear_solver = SUNLinSol_SPGMR(r->y, SUN_PREC_NONE, 0, r->context);
        ok(r, firk_set_linear_solver(r->solver, r->linear_solver));
    }
    follow_chain(r);
}
END_TEST

START_TEST(they_converge_at_the_order_of_the_method)
{
    const int stages = 2 + _i % 2;
    double errors[2];
    long order = 0;

    for (int j = 0; j < 2; j++) {
        run *r = start_chain(families[_i / 2], 1, SERIAL, true);

        ok(r, firk_set_options(r->solver,
                               stages == 2 ? "stages=2 damping=off" : "stages=3 damping=off"));
        set_tolerances(r, 1e-13, 1e-13);
        ok(r, firk_set_fixed_step(r->solver, 0.0625 / (1 + j)));
        reach(r, 1);
        errors[j] = chain_error(r);
        order = count(r, FIRK_ORDER);
        finish(r);
    }
    ck_assert_double_eq_tol(log2(errors[0] / errors[1]), (double)order, 0.35);
}
END_TEST

/* At rest for a = 0, where dy/da = (sin t, 1 - cos t) all the same. */
EQUATIONS(forced_spring)
{
    out[0] = r->a - y[1];
    out[1] = y[0];
    return 0;
}

START_TEST(a_state_at_rest_does_not_let_the_steps_run_away)
{
    run *r = start(families[_i], (problem){forced_spring, .n = 2});

    r->a = 0;
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    reach(r, 50);
    ck_assert_double_eq_tol(S(r, 0, 0), sin(50), 1e-5);
    ck_assert_double_eq_tol(S(r, 0, 1), 1 - cos(50), 1e-5);
    finish(r);
}
END_TEST

EQUATIONS(far_too_steep)
{
    out[0] = out[3] = -1e7;
    out[1] = out[2] = 0;
    return 0;
}

START_TEST(a_wrong_jacobian_gives_no_wrong_success)
{
    run *r = start("max_steps=3000", (problem){forced_spring, .n = 2});

    r->a = 0;
    r->jacobian = far_too_steep;
    ok(r, firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), call_jacobian));
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    advance(r, 1);
    ck_assert_double_eq_tol(S(r, 0, 0), sin(r->t), 1e-5);
    finish(r);
}
END_TEST

/* 2 y_0' + y_1' = -2 a y_0 - a y_1 and y_1' = -a y_1, or the second replaced by y_1 = b y_0. */
EQUATIONS(with_mass)
{
    out[0] = -r->a * (2 * y[0] + y[1]);
    out[1] = -r->a * y[1];
    return 0;
}

EQUATIONS(with_constraint)
{
    out[0] = -r->a * y[0];
    out[1] = y[1] - r->b * y[0];
    return 0;
}

START_TEST(a_mass_matrix_of_any_kind_is_heeded)
{
    static const double M[] = {2, 1, 0, 1};
    run *r = start_with_mass("", (problem){with_mass, .n = 2, (const double[]){1, 3}}, _i, M, 0);

    r->a = 2;
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    reach(r, 1);
    ck_assert_double_eq_tol(S(r, 0, 0), -exp(-2), 1e-6);
    ck_assert_double_eq_tol(S(r, 0, 1), -3 * exp(-2), 1e-6);
    finish(r);
}
END_TEST

START_TEST(algebraic_sensitivities_start_consistent)
{
    static const double M[] = {1, 0, 0, 0};
    run *r = start_with_mass(families[_i % STIFFLY_ACCURATE],
                             (problem){with_constraint, .n = 2, (const double[]){1, 3}},
                             _i / STIFFLY_ACCURATE, M, 1);

    r->a = 2;
    r->b = 3;
    declare_a_and_b(r, 2);
    ok(r, firk_set_sensitivities(r->solver, 2, NULL, NULL));
    for (int k = -6; k <= 0; k++) {
        reach(r, pow(10, k));
        ck_assert_double_eq_tol(S(r, 0, 1), -3 * r->t * exp(-2 * r->t), 3e-6);
        ck_assert_double_eq_tol(S(r, 1, 1), exp(-2 * r->t), 3e-6);
    }
    finish(r);
}
END_TEST

EQUATIONS(root_of_y)
{
    out[0] = r->a;
    out[1] = sqrt(y[2]) + y[0];
    out[2] = 0;
    return 0;
}

START_TEST(differences_keep_inside_the_domain_of_f)
{
    run *r = start("", (problem){root_of_y, .n = 3});

    r->a = 1;
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    reach(r, 2);
    ck_assert_double_eq_tol(S(r, 0, 1), 2, 1e-6);
    finish(r);
}
END_TEST

EQUATIONS(decays_at_a)
{
    out[0] = -r->a * y[0];
    return 0;
}

EQUATIONS(below_a_half)
{
    out[0] = y[0] - 0.5;
    return 0;
}

/* y is put back to 1 at the root tau = ln 2 / a, so y = 2 exp(-a t) from then on. */
START_TEST(a_restart_takes_a_jump)
{
    run *r = start("", (problem){decays_at_a, .n = 1, (const double[]){1}});

    r->a = 2;
    declare_a_and_b(r, 1);
    set_roots(r, 1, below_a_half, NULL);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    expect(r, advance(r, 0.6), FIRK_ROOT, "");

    const double before = S(r, 0, 0), tau_by_a = -before / (-r->a * 0.5);
    restart(r, r->t, (const double[]){1});
    ck_assert_double_eq(S(r, 0, 0), before);
    N_Vector after = vector_of(r, (const double[]){r->a * tau_by_a});
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, &after));
    reach(r, 0.6);
    ck_assert_double_eq_tol(S(r, 0, 0), -1.2 * exp(-1.2), 1e-6);
    finish(r);
}
END_TEST

START_TEST(an_initial_value_needs_no_address)
{
    run *r = start("", (problem){decays_at_a, .n = 1, (const double[]){1}});
    N_Vector s = vector_of(r, (const double[]){1});

    r->a = 2;
    ok(r, firk_set_parameters(r->solver, 1, (double *[]){NULL}, NULL));
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, &s));
    reach(r, -1);
    ok(r, firk_interpolate_part(r->solver, FIRK_SENSITIVITIES, 0, -1, 1, s));
    ck_assert_double_eq_tol(S(r, 0, 0), exp(2), 1e-5);
    ck_assert_double_eq_tol(N_VGetArrayPointer(s)[0], -2 * exp(2), 1e-3);
    finish(r);
}
END_TEST

/* By dense Jacobians on serial vectors, and by products where there are too few parameters. */
START_TEST(differences_agree_with_the_exact_derivative_of_f)
{
    const int wanted = _i % 2 ? REACTIONS : 2;
    double *addresses[REACTIONS];
    network nets[2];
    run *runs[2];

    for (int j = 0; j < 2; j++) {
        run *r = runs[j] = start_network(&nets[j], (uint64_t)_i, 1e6, "", SERIAL);

        for (int k = 0; k < wanted; k++)
            addresses[k] = &nets[j].p[k];
        ok(r, firk_set_parameters(r->solver, wanted, addresses, NULL));
        set_tolerances(r, j ? 1e-10 : 1e-6, j ? 1e-13 : 1e-9);
        ok(r, firk_set_sensitivities(r->solver, wanted, j ? network_sensitivities : NULL, NULL));
        reach(r, 3);
    }
    for (int k = 0; k < wanted * SPECIES; k++)
        ck_assert_double_lt(nets[0].p[k / SPECIES] * fabs(S(runs[0], k / SPECIES, k % SPECIES) -
                                                          S(runs[1], k / SPECIES, k % SPECIES)),
                            1e-6);
    ck_assert_int_lt(count(runs[0], FIRK_STEPS), 150);
    finish(runs[0]);
    finish(runs[1]);
}
END_TEST

/* With tolerances of their own that are loose, most differences are one-sided. */
START_TEST(loose_tolerances_save_calls)
{
    double calls[2];
    network nets[2];
    run *runs[2];

    for (int j = 0; j < 2; j++) {
        run *r = runs[j] = start_network(&nets[j], (uint64_t)_i, 1e6, "stages=7", SERIAL);

        set_tolerances(r, 1e-8, 1e-11);
        ok(r, firk_set_sensitivities(r->solver, REACTIONS, NULL, NULL));
        for (int k = 0; j == 1 && k < REACTIONS; k++)
            ok(r, firk_set_part_tolerances(r->solver, FIRK_SENSITIVITIES, k, 1e-4,
                                           1e-7 / nets[j].p[k], NULL));
        reach(r, 3);
        calls[j] =
            (double)firk_get_part_count(r->solver, FIRK_SENSITIVITIES, FIRK_DIFFERENCE_EVALS) /
            (double)count(r, FIRK_STEPS);
    }
    for (int k = 0; k < REACTIONS * SPECIES; k++)
        ck_assert_double_lt(nets[0].p[k / SPECIES] * fabs(S(runs[0], k / SPECIES, k % SPECIES) -
                                                          S(runs[1], k / SPECIES, k % SPECIES)),
                            1e-5);
    ck_assert_double_lt(calls[1], 0.7 * calls[0]);
    finish(runs[0]);
    finish(runs[1]);
}
END_TEST

/* (y_0, y_1) = (sin a t, cos a t), and y_2 = 1 + y_0^2. */
EQUATIONS(turning)
{
    out[0] = r->a * y[1];
    out[1] = -r->a * y[0];
    out[2] = 1 + y[0] * y[0] - y[2];
    return 0;
}

/* Near each zero of y_0 or y_1 the differences are short, and so rough in the algebraic row. */
START_TEST(rounding_in_an_algebraic_equation_does_not_stop_the_run)
{
    static const double M[] = {1, 0, 0, 0, 1, 0, 0, 0, 0};
    run *r = start_with_mass(families[_i], (problem){turning, .n = 3, (const double[]){0, 1, 1}},
                             DENSE, M, 1);

    r->a = 3;
    set_tolerances(r, 1e-9, 1e-12);
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    ok(r, firk_set_max_steps(r->solver, 3000));
    reach(r, 20);
    ck_assert_double_eq_tol(S(r, 0, 2), 20 * sin(120), 1e-6);
    finish(r);
}
END_TEST

/* y_0' = -a y_0, through a residual that is not linear in y', and y_1 = b y_0. */
static int residual(UNUSED double t, N_Vector y, N_Vector yp, N_Vector F, void *data)
{
    const run *r = data;
    const double *v = NV_DATA_S(y), miss = NV_DATA_S(yp)[0] + r->a * v[0];

    NV_DATA_S(F)[0] = (2 + v[1]) * (miss + 0.1 * miss * miss * miss);
    NV_DATA_S(F)[1] = v[1] - r->b * v[0];
    return 0;
}

static int residual_sensitivities(int count, UNUSED double t, N_Vector y, UNUSED N_Vector yp,
                                  N_Vector *s, N_Vector *sp, N_Vector *out, void *data)
{
    const run *r = data;
    const double *v = NV_DATA_S(y);

    for (int k = 0; k < count; k++) {
        const double *by = NV_DATA_S(s[k]);

        NV_DATA_S(out[k])[0] = (2 + v[1]) * (NV_DATA_S(sp[k])[0] + r->a * by[0] + (k == 0) * v[0]);
        NV_DATA_S(out[k])[1] = by[1] - r->b * by[0] - (k == 1) * v[0];
    }
    return 0;
}

START_TEST(a_residual_has_them_too)
{
    run *r = prepare((problem){with_constraint, .n = 2, (const double[]){1, 3}});
    N_Vector s0[] = {vector_of(r, NULL), vector_of(r, (const double[]){0, 1})};

    r->a = 2;
    r->b = 3;
    ok(r, firk_create_implicit(&r->solver, residual, r, 0, vector_of(r, (const double[]){1, 3}),
                               vector_of(r, (const double[]){-2, -6})));
    ok(r, firk_set_max_steps(r->solver, 3000));
    declare_a_and_b(r, 2);
    ok(r, firk_set_sensitivities(r->solver, 2, _i % 2 ? residual_sensitivities : NULL, s0));
    for (int k = _i < 2 ? -2 : -6; k <= 0; k++) {
        reach(r, pow(10, k));
        ck_assert_double_eq_tol(S(r, 0, 1), -3 * r->t * exp(-2 * r->t), 3e-6);
        ck_assert_double_eq_tol(S(r, 1, 1), exp(-2 * r->t), 3e-6);
    }
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_form_gives_the_exact_ones, 0, 4 * FORMS);
    tcase_add_loop_test(tests, every_family_does_on_every_kind_of_vector, 0, 6 * FAMILIES);
    tcase_add_loop_test(tests, every_linear_solver_does, 0, 2 * LENGTH(algebras));
    tcase_add_loop_test(tests, they_converge_at_the_order_of_the_method, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, a_state_at_rest_does_not_let_the_steps_run_away, 0, FAMILIES);
    tcase_add_test(tests, a_wrong_jacobian_gives_no_wrong_success);
    tcase_add_loop_test(tests, a_mass_matrix_of_any_kind_is_heeded, 0, MASS_KINDS);
    tcase_add_loop_test(tests, algebraic_sensitivities_start_consistent, 0,
                        STIFFLY_ACCURATE * MASS_KINDS);
    tcase_add_loop_test(tests, a_residual_has_them_too, 0, 4);
    tcase_add_test(tests, differences_keep_inside_the_domain_of_f);
    tcase_add_loop_test(tests, loose_tolerances_save_calls, 0, 4);
    tcase_add_loop_test(tests, rounding_in_an_algebraic_equation_does_not_stop_the_run, 0,
                        STIFFLY_ACCURATE);
    tcase_add_test(tests, a_restart_takes_a_jump);
    tcase_add_test(tests, an_initial_value_needs_no_address);
    tcase_add_loop_test(tests, differences_agree_with_the_exact_derivative_of_f, 0, 20);
}
