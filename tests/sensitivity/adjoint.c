/* Gradients by the adjoint, against exact ones and against forward sensitivities. */
#include "network.h"

/* G = integral of y_1^2 + the sum of y_k^2 / 2 at the times. At the second, y_0 and the feed
 * double. */
enum {
    TERMS = 4,
    EVENT = 1
};
static const double times[TERMS] = {0.3, 1, 1.7, 2.5};

static int squared(UNUSED double t, N_Vector y, UNUSED N_Vector yp, N_Vector out, UNUSED void *data)
{
    N_VConst(pow(N_VGetArrayPointer(y)[1], 2), out);
    return 0;
}

static int cost(int k, UNUSED double t, N_Vector state, N_Vector by_y, UNUSED double *by_p,
                void *data)
{
    const double *y = N_VGetArrayPointer(state);
    double *out = N_VGetArrayPointer(by_y);

    if (k == EVENT) {
        out[0] *= 2;
        ((network *)((run *)data)->data)->feed /= 2;
    }
    if (k < 0)
        out[1] += 2 * y[1];
    else
        out[k] += y[k];
    return 0;
}

static void take_event(run *r, bool with_sensitivities)
{
    N_Vector s[REACTIONS];

    for (int j = 0; with_sensitivities && j < REACTIONS; j++) {
        s[j] = vector_of(r, NULL);
        ok(r, firk_interpolate_part(r->solver, FIRK_SENSITIVITIES, j, r->t, 0, s[j]));
        N_VGetArrayPointer(s[j])[0] *= 2;
    }
    r->v[0] *= 2;
    ((network *)r->data)->feed *= 2;
    restart(r, r->t, r->v);
    if (with_sensitivities)
        ok(r, firk_set_sensitivities(r->solver, REACTIONS, network_sensitivities, s));
}

static void forward_gradient(uint64_t seed, double stiffness, double *gradient)
{
    network net;
    run *r = start_network(&net, seed, stiffness, "", SERIAL);

    set_tolerances(r, 1e-10, 1e-13);
    ok(r, firk_set_sensitivities(r->solver, REACTIONS, network_sensitivities, NULL));
    ok(r, firk_set_quadrature(r->solver, squared, vector_of(r, NULL)));
    ok(r, firk_set_quadrature_sensitivities(r->solver, REACTIONS, NULL, NULL));
    for (int k = 0; k < TERMS; k++) {
        reach(r, times[k]);
        for (int j = 0; j < REACTIONS; j++)
            gradient[j] += r->v[k] * part_value(r, FIRK_SENSITIVITIES, j, k);
        if (k == EVENT)
            take_event(r, true);
    }
    for (int j = 0; j < REACTIONS; j++)
        gradient[j] += part_value(r, FIRK_QUADRATURE_SENSITIVITIES, j, 0);
    finish(r);
}

START_TEST(forward_and_adjoint_gradients_agree_across_an_event)
{
    uint64_t seed = (uint64_t)_i;
    const double stiffness = _i % 2 ? 1e6 : 3;
    const bool exact = _i / 2 % 2;
    double forward[REACTIONS] = {0}, adjoint[REACTIONS], size = 0;
    network net;
    run *r = start_network(&net, seed, stiffness, families[_i / 8 % FAMILIES], SERIAL);

    forward_gradient(seed, stiffness, forward);
    set_tolerances(r, 1e-7, 1e-10);
    r->jacobian = network_jacobian;
    if (exact)
        ok(r, firk_set_jacobian(r->solver, matrix_of(r, DENSE, NULL), call_jacobian));
    ok(r, firk_record(r->solver, _i / 4 % 2 ? 3000 : 0));
    for (int k = 0; k < TERMS; k++) {
        reach(r, times[k]);
        if (k == EVENT)
            take_event(r, false);
    }
    ok(r, firk_gradient(r->solver, cost, cost, TERMS, times, exact ? network_product : NULL, NULL,
                        adjoint));
    for (int j = 0; j < REACTIONS; j++)
        size = fmax(size, net.p[j] * fabs(forward[j]));
    for (int j = 0; j < REACTIONS; j++)
        ck_assert_double_lt(net.p[j] * fabs(adjoint[j] - forward[j]), 1e-6 * size);
    finish(r);
}
END_TEST

/* y_0 = exp(-a t) in each. The second has y_1 = b y_0, and the cost is the integral of b y_1. */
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

static int first_component(UNUSED int k, UNUSED double t, UNUSED N_Vector y, N_Vector by_y,
                           UNUSED double *by_p, UNUSED void *data)
{
    N_VGetArrayPointer(by_y)[0] += 1;
    return 0;
}

static int b_times_second(UNUSED int k, UNUSED double t, N_Vector y, N_Vector by_y, double *by_p,
                          void *data)
{
    N_VGetArrayPointer(by_y)[1] += ((run *)data)->b;
    by_p[1] += N_VGetArrayPointer(y)[1];
    return 0;
}

START_TEST(a_mass_matrix_is_transposed)
{
    static const double M[] = {2, 1, 0, 1};
    run *r = start_with_mass("", (problem){with_mass, .n = 2, (const double[]){1, 3}}, _i, M, 0);
    N_Vector by_y0 = vector_of(r, NULL);
    double by_a = 0;

    r->a = 2;
    declare_a_and_b(r, 1);
    ok(r, firk_record(r->solver, 0));
    reach(r, 1);
    ok(r, firk_gradient(r->solver, NULL, first_component, 1, &r->t, NULL, by_y0, &by_a));
    ck_assert_double_eq_tol(by_a, -exp(-2), 1e-6);
    ck_assert_double_eq_tol(NV_DATA_S(by_y0)[0], exp(-2), 1e-6);
    ck_assert_double_eq_tol(NV_DATA_S(by_y0)[1], 0, 1e-6);
    finish(r);
}
END_TEST

START_TEST(an_integral_may_hold_algebraic_variables)
{
    static const double M[] = {1, 0, 0, 0};
    run *r = start_with_mass("", (problem){with_constraint, .n = 2, (const double[]){1, 3}}, DENSE,
                             M, 1);
    double by_p[2];

    r->a = 1;
    r->b = 3;
    declare_a_and_b(r, 2);
    ok(r, firk_record(r->solver, 0));
    reach(r, 1);
    ok(r, firk_gradient(r->solver, b_times_second, NULL, 0, NULL, NULL, NULL, by_p));
    ck_assert_double_eq_tol(by_p[0], 9 * (2 * exp(-1) - 1), 1e-5);
    ck_assert_double_eq_tol(by_p[1], 6 * (1 - exp(-1)), 1e-5);
    finish(r);
}
END_TEST

/* The same equations added up and mixed, so that neither M nor its null spaces lie along axes. */
EQUATIONS(with_hidden_constraint)
{
    const double x = y[0] + y[1], z = y[1];

    out[0] = -r->a * x + (z - r->b * x * x);
    out[1] = -2 * r->a * x - 1e3 * (z - r->b * x * x);
    return 0;
}

static int second_component(UNUSED int k, UNUSED double t, UNUSED N_Vector y, N_Vector by_y,
                            UNUSED double *by_p, UNUSED void *data)
{
    N_VGetArrayPointer(by_y)[1] += 1;
    return 0;
}

/* G is the sum of z = b exp(-2 a t) over three times, of which one is the start. */
START_TEST(terms_may_hold_algebraic_variables)
{
    static const double M[] = {1, 1, 2, 2}, at[] = {0, 0.5, 1};
    run *r = start_with_mass(_i % 2 ? "method=lobatto" : "",
                             (problem){with_hidden_constraint, .n = 2, (const double[]){-2, 3}},
                             _i / 2, M, 1);
    N_Vector by_y0 = vector_of(r, NULL);
    const double sum = 1 + exp(-1) + exp(-2);
    double by_p[2];

    r->a = 1;
    r->b = 3;
    declare_a_and_b(r, 2);
    ok(r, firk_record(r->solver, 0));
    reach(r, 1);
    ok(r, firk_gradient(r->solver, NULL, second_component, 3, at, NULL, by_y0, by_p));
    ck_assert_double_eq_tol(by_p[0], -3 * (exp(-1) + 2 * exp(-2)), 1e-5);
    ck_assert_double_eq_tol(by_p[1], sum, 1e-5);
    for (int i = 0; i < 2; i++)
        ck_assert_double_eq_tol(NV_DATA_S(by_y0)[i], 6 * sum, 1e-4);
    finish(r);
}
END_TEST

/* y_0' = -a y_0 until y_0 = b, where it is filled up to 1 again. y_1 follows it stiffly. */
EQUATIONS(refilled)
{
    out[0] = -r->a * y[0];
    out[1] = 1e7 * (y[0] - y[1]);
    return 0;
}

EQUATIONS(runs_low)
{
    out[0] = y[0] - r->b;
    return 0;
}

enum {
    REFILLS = 2
};

/*
 * The last term is y_1. The others are the events: tau moves by -(dy_0 - db) / f_0, which costs
 * <dG/dy+, Y_y f- - f+> for each unit of time, where Y_y keeps only y_1.
 */
static int refill_or_end(int k, double t, N_Vector state, N_Vector by_y, double *by_p, void *data)
{
    double *w = N_VGetArrayPointer(by_y), before[2], after[2];
    const double *y = N_VGetArrayPointer(state);

    if (k == REFILLS)
        return second_component(k, t, state, by_y, by_p, data);
    refilled(t, y, before, data);
    refilled(t, (const double[]){1, y[1]}, after, data);

    const double by_tau = -w[0] * after[0] + w[1] * (before[1] - after[1]);
    by_p[1] += by_tau / before[0];
    w[0] = -by_tau / before[0];
    return 0;
}

/* Each refill divides y_0 by b, so y_1(1) = y_0(0) exp(-a) / b^2, but for a lag of 2e-7. */
START_TEST(a_gradient_crosses_roots)
{
    run *r = start(families[_i / 2], (problem){refilled, .n = 2, (const double[]){1, 1}});
    N_Vector by_y0 = vector_of(r, NULL);
    double at[REFILLS + 1] = {[REFILLS] = 1}, by_p[2];

    r->a = 2;
    r->b = 0.5;
    set_tolerances(r, 1e-8, 1e-11);
    set_roots(r, 1, runs_low, (const int[]){-1});
    declare_a_and_b(r, 2);
    ok(r, firk_record(r->solver, _i % 2 ? 1000 : 0));
    for (int k = 0; k < REFILLS; k++) {
        expect(r, advance(r, 1), FIRK_ROOT, "");
        at[k] = r->t;
        restart(r, r->t, (const double[]){1, r->v[1]});
    }
    reach(r, 1);
    ok(r, firk_gradient(r->solver, NULL, refill_or_end, REFILLS + 1, at, NULL, by_y0, by_p));

    const double G = exp(-r->a) / (r->b * r->b);
    ck_assert_double_eq_tol(by_p[0], -G, 1e-6);
    ck_assert_double_eq_tol(by_p[1], -2 * G / r->b, 1e-6);
    ck_assert_double_eq_tol(NV_DATA_S(by_y0)[0], G, 1e-6);
    finish(r);
}
END_TEST

/* The rate of decay is a up to the jump at t = 1, and then 3 a. */
static double rate_at(const run *r, double t)
{
    return t < 1 ? r->a : 3 * r->a;
}

EQUATIONS(switched)
{
    out[0] = -rate_at(r, t) * y[0];
    out[1] = 0;
    return 0;
}

static int backward_rhs(double t, N_Vector lambda, N_Vector out, void *data)
{
    N_VScale(rate_at(data, t), lambda, out);
    return 0;
}

static int backward_integrand(double t, N_Vector lambda, UNUSED N_Vector slope, N_Vector out,
                              void *data)
{
    run *r = data;

    if (firk_recall(r->solver, t, 0, r->y, NULL) != FIRK_OK)
        return -1;
    N_VProd(lambda, r->y, out);
    N_VScale(rate_at(r, t) / r->a, out, out);
    return 0;
}

START_TEST(a_backward_solver_crosses_a_discontinuity_and_stops_at_the_start)
{
    run *r =
        start("", (problem){switched, 2, (const double[]){1, 1}, .kind = _i % 2 ? MANY : SERIAL});
    N_Vector lambda = vector_of(r, (const double[]){1, 1});
    firk_solver *backward = NULL;
    double t = 0, q[2];

    r->a = 0.5;
    ok(r, firk_set_discontinuities(r->solver, 1, (const double[]){1}));
    ok(r, firk_record(r->solver, _i >= 2));
    reach(r, 2);
    ok(r, firk_create(&backward, backward_rhs, r, 2, lambda));
    ok(r, firk_retrace(backward, r->solver));
    ok(r, firk_set_quadrature(backward, backward_integrand, vector_of(r, NULL)));
    ck_assert_int_eq(firk_advance(backward, -1, lambda, &t), FIRK_ERR_ARGUMENT);
    ck_assert_double_eq(t, 0);
    ok(r, firk_interpolate_part(backward, FIRK_QUADRATURE, 0, 0, 0, lambda));
    read_vector(lambda, q);
    ck_assert_double_eq_tol(q[0], -4 * exp(-2), 1e-6);
    ck_assert_int_le(firk_get_count(backward, FIRK_ERROR_FAILURES), 2);
    firk_destroy(backward);

    reach(r, 3);
    expect_value(r, 0, exp(-3.5), 3);
    finish(r);
}
END_TEST

START_TEST(sensitivities_are_recalled_from_checkpoints_too)
{
    run *r = start("", (problem){switched, .n = 2, (const double[]){1, 1}});
    N_Vector s = vector_of(r, NULL);

    r->a = 2;
    declare_a_and_b(r, 1);
    ok(r, firk_set_sensitivities(r->solver, 1, NULL, NULL));
    ok(r, firk_record(r->solver, _i));
    reach(r, 0.9);
    for (int k = 9; k >= 0; k--) {
        ok(r, firk_recall(r->solver, 0.1 * k, 0, r->y, &s));
        ck_assert_double_eq_tol(NV_DATA_S(s)[0], -0.1 * k * exp(-0.2 * k), 1e-6);
    }
    ck_assert_double_eq_tol(part_value(r, FIRK_SENSITIVITIES, 0, 0), -0.9 * exp(-1.8), 1e-6);
    finish(r);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, forward_and_adjoint_gradients_agree_across_an_event, 0, 32);
    tcase_add_loop_test(tests, a_mass_matrix_is_transposed, 0, OPERATOR_ON_MANY);
    tcase_add_loop_test(tests, terms_may_hold_algebraic_variables, 0, 2 * OPERATOR_ON_MANY);
    tcase_add_loop_test(tests, a_gradient_crosses_roots, 0, 2 * FAMILIES);
    tcase_add_test(tests, an_integral_may_hold_algebraic_variables);
    tcase_add_loop_test(tests, a_backward_solver_crosses_a_discontinuity_and_stops_at_the_start, 0,
                        4);
    tcase_add_loop_test(tests, sensitivities_are_recalled_from_checkpoints_too, 0, 2);
}
