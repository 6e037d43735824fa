/* A good preconditioner does without a Krylov solver, and a weak one is found out. */
#include "solver/fixture.h"

#include <sunlinsol/sunlinsol_spgmr.h>

enum {
    POINTS = 60
};

static const double pi = 3.14159265358979323846;

static double mode(int i)
{
    return sin(pi * (i + 1) / (POINTS + 1));
}

/* Diffusion with the coefficient a, driven so that the solution is (2 + sin t) mode. */
EQUATIONS(diffusion)
{
    const double decay = 4 * r->a * pow(sin(pi / (2 * POINTS + 2)), 2);

    for (int i = 0; i < POINTS; i++)
        out[i] = r->a * ((i > 0 ? y[i - 1] : 0) - 2 * y[i] + (i < POINTS - 1 ? y[i + 1] : 0)) +
                 (cos(t) + decay * (2 + sin(t))) * mode(i);
    return 0;
}

/* Thomas's algorithm for I - gamma J, with the share b of the couplings. Two sides split it. */
static int precondition(UNUSED double t, UNUSED N_Vector y, UNUSED N_Vector f, N_Vector in,
                        N_Vector out, double gamma, UNUSED double delta, int side, void *data)
{
    const run *r = data;
    const int sides = *(const int *)r->data;
    const double diagonal = 1 + 2 * gamma * r->a, beside = -gamma * r->a * r->b;
    double pivots[POINTS] = {diagonal}, v[POINTS];

    read_vector(in, v);
    for (int i = 1; i < POINTS; i++)
        pivots[i] = diagonal - beside * beside / pivots[i - 1];
    for (int i = 0; i < POINTS && (sides != SUN_PREC_BOTH || side == SUN_PREC_LEFT); i++)
        v[i] = (v[i] - (i > 0 ? beside * v[i - 1] : 0)) / pivots[i];
    for (int i = POINTS - 2; i >= 0 && (sides != SUN_PREC_BOTH || side == SUN_PREC_RIGHT); i--)
        v[i] -= beside * v[i + 1] / pivots[i];
    write_vector(out, v);
    return 0;
}

/* With firk's own GMRES if *sides is SUN_PREC_NONE. */
static run *solve(int family, vector_kind kind, int *sides, double coefficient, double share)
{
    double y0[POINTS];

    for (int i = 0; i < POINTS; i++)
        y0[i] = 2 * mode(i);
    run *r = start(families[family], (problem){diffusion, POINTS, y0, .kind = kind});

    r->a = coefficient;
    r->b = share;
    r->data = sides;
    if (*sides != SUN_PREC_NONE) {
        r->linear_solver = SUNLinSol_SPGMR(r->y, *sides, 20, r->context);
        ok(r, firk_set_linear_solver(r->solver, r->linear_solver));
    }
    ok(r, firk_set_preconditioner(r->solver, NULL, precondition));
    reach(r, 20);
    for (int i = 0; i < POINTS; i++)
        expect_value(r, i, (2 + sin(20)) * mode(i), 10);
    return r;
}

START_TEST(a_good_preconditioner_needs_next_to_no_products)
{
    for (int sides = SUN_PREC_NONE; sides <= SUN_PREC_BOTH; sides++) {
        run *r = solve(_i / 2, _i % 2 ? MANY : SERIAL, &sides, 1e5, 1);

        ck_assert_int_le(8 * count(r, FIRK_JTIMES_EVALS), count(r, FIRK_PREC_SOLVES));
        finish(r);
    }
}
END_TEST

/* Jacobi's preconditioner shrinks smooth corrections, and the error estimate with them. */
START_TEST(a_weak_preconditioner_is_not_trusted)
{
    for (int k = 0; k < 4; k++) {
        int sides = SUN_PREC_NONE;
        run *r = solve(_i, SERIAL, &sides, k % 2 ? 30 : 1e3, k > 1 ? 0.9 : 0);

        ck_assert_int_le(count(r, FIRK_STEPS), 1000); /* a fixed-point iteration takes 20,000 */
        finish(r);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_good_preconditioner_needs_next_to_no_products, 0, 2 * FAMILIES);
    tcase_add_loop_test(tests, a_weak_preconditioner_is_not_trusted, 0, FAMILIES);
}
