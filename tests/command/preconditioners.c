/* The benchmark's preconditioners, as stationary iterations on (M - gamma J) x = b. */
#include "preconditioners/preconditioner.h"
#include "problems/builtin.h"
#include "problems/callbacks.h"
#include "support/testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static problem *open_problem(const char *name, long grid)
{
    const problem_kind *const *kind = problem_kinds;
    char message[256];

    while (strcmp((*kind)->name, name) != 0)
        kind++;

    problem *p = problem_create(*kind, grid, message, sizeof message);

    ck_assert_msg(p, "%s", message);
    return p;
}

/* With b = 0 the iterate is the error. Returns the mean factor by which a step shrinks it. */
static double rate_of(const preconditioner_kind *kind, const char *name, long grid, double gamma,
                      int steps)
{
    problem *p = open_problem(name, grid);
    N_Vector x = problem_vector(p, p->context);
    SUNMatrix A = problem_matrix(p, STORAGE_SPARSE, p->context);
    double *values = entries_of(A).values;
    jacobian_vectors v;
    void *P = kind->open(p);
    uint64_t seed = 1;

    ck_assert(open_jacobian_vectors(&v, x));
    for (sunindextype i = 0; i < p->n; i++)
        NV_Ith_S(x, i) = 1;
    ck_assert_int_eq(problem_jacobian_at(p, 0.1, x, NULL, A, &v), 0);
    ck_assert(kind->factor(P, values, true, gamma / 7) && kind->factor(P, values, true, gamma / 3));
    ck_assert(kind->factor(P, values, false, gamma));
    newton_matrix(p, values, gamma, values);
    for (sunindextype i = 0; i < p->n; i++)
        NV_Ith_S(x, i) = random_between(&seed, 0, 1);
    for (int step = 0; step < steps; step++) {
        SUNMatMatvec(A, x, v.f);
        kind->solve(P, NV_DATA_S(v.f), NV_DATA_S(v.tmp[0]));
        N_VLinearSum(1, x, -1, v.tmp[0], x);
    }

    const double rate = pow(N_VMaxNorm(x), 1.0 / steps);

    kind->close(P);
    close_jacobian_vectors(&v);
    SUNMatDestroy(A);
    N_VDestroy(x);
    problem_destroy(p);
    return rate;
}

START_TEST(ilu_is_exact_where_nothing_fills_in)
{
    ck_assert_double_lt(rate_of(&ilu_kind, "rober", 0, 1e-4, 1), 1e-11);
}
END_TEST

START_TEST(ilu_inverts_a_mass_matrix_quickly)
{
    ck_assert_double_lt(rate_of(&ilu_kind, "weld2d", 20, 1e-5, 5), 0.1);
}
END_TEST

/* Odd, periodic, with species, advection or a mass matrix. Smoothing alone has rates near 1. */
START_TEST(multigrid_converges_on_any_grid)
{
    static const struct {
        const char *name;
        long grid;
        double gamma;
    } cases[] = {{"allencahn3d", 8, 0.1}, {"allencahn3d", 27, 0.1}, {"bruss2d", 16, 0.2},
                 {"bruss2d", 97, 0.2},    {"ignition3d", 20, 0.02}, {"smog2d", 90, 0.05},
                 {"femheat2d", 64, 0.01}, {"bruss1d", 1000, 0.2}};
    const double rate =
        rate_of(&geometric_kind, cases[_i].name, cases[_i].grid, cases[_i].gamma, 8);

    ck_assert_msg(rate < 0.7, "%s:%ld: %g", cases[_i].name, cases[_i].grid, rate);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, ilu_is_exact_where_nothing_fills_in);
    tcase_add_test(tests, ilu_inverts_a_mass_matrix_quickly);
    tcase_add_loop_test(tests, multigrid_converges_on_any_grid, 0, 8);
}
