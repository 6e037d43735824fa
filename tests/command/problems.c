/* The problems themselves: their Jacobians, storage formats, exact solutions and legs. */
#include "problems/builtin.h"
#include "problems/callbacks.h"
#include "support/testing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Small ones, by their dimensions. */
static const long grids[] = {0, 6, 6, 4};

static SUNContext context;
static problem *p;
static N_Vector y, v, f, g;

static void open_problem(const problem_kind *kind)
{
    char message[256];

    context = problem_context();
    p = problem_create(kind, grids[kind->dimensions], message, sizeof message);
    ck_assert_msg(p, "%s", message);
    y = problem_vector(p, context);
    v = N_VClone(y);
    f = N_VClone(y);
    g = N_VClone(y);
}

static void close_problem(void)
{
    N_VDestroy(y);
    N_VDestroy(v);
    N_VDestroy(f);
    N_VDestroy(g);
    problem_destroy(p);
    SUNContext_Free(&context);
}

/* Moves y off the initial state, where many entries of J vanish. */
static void shake(uint64_t *seed)
{
    for (sunindextype i = 0; i < p->n; i++)
        NV_Ith_S(y, i) += random_between(seed, 0.01, 0.2);
}

static SUNMatrix jacobian_in(storage format, double t)
{
    SUNMatrix J = problem_matrix(p, format, context);

    ck_assert_int_eq(problem_jacobian(t, y, NULL, J, p, NULL, NULL, NULL), 0);
    return J;
}

/* f = df/dy_j by central differences, and g = a bound on their rounding error. */
static void difference_column(double t, sunindextype j)
{
    const double h = 1e-6, saved = NV_Ith_S(y, j);

    NV_Ith_S(y, j) = saved + h;
    ck_assert_int_eq(problem_rhs(t, y, f, p), 0);
    NV_Ith_S(y, j) = saved - h;
    ck_assert_int_eq(problem_rhs(t, y, g, p), 0);
    NV_Ith_S(y, j) = saved;
    N_VLinearSum(0.5 / h, f, -0.5 / h, g, f);
    N_VAbs(g, g);
    N_VScale(1e-13 / h, g, g);
}

START_TEST(jacobian_matches_differences_in_every_storage)
{
    uint64_t seed = _i;

    open_problem(problem_kinds[_i]);
    shake(&seed);

    const double t = 0.3 * p->t_end;
    N_Vector column = N_VClone(y);

    for (storage format = STORAGE_DENSE; format <= STORAGE_SPARSE; format++) {
        SUNMatrix J = jacobian_in(format, t);

        for (sunindextype j = 0; j < p->n; j++) {
            N_VConst(0, v);
            NV_Ith_S(v, j) = 1;
            SUNMatMatvec(J, v, column);
            difference_column(t, j);
            for (sunindextype i = 0; i < p->n; i++)
                ck_assert_msg(fabs(NV_Ith_S(column, i) - NV_Ith_S(f, i)) <=
                                  1e-6 * fabs(NV_Ith_S(f, i)) + NV_Ith_S(g, i),
                              "%s (%ld, %ld): %g against %g", p->name, (long)i, (long)j,
                              NV_Ith_S(column, i), NV_Ith_S(f, i));
        }
        SUNMatDestroy(J);
    }
    N_VDestroy(column);
    close_problem();
}
END_TEST

static bool has_entry(const entries *A, sunindextype i, sunindextype j)
{
    for (sunindextype k = A->starts[i]; k < A->starts[i + 1]; k++)
        if (A->columns[k] == j)
            return true;
    return false;
}

START_TEST(pattern_is_sorted_and_holds_the_diagonal_and_the_mass_matrix)
{
    open_problem(problem_kinds[_i]);

    const instance *it = p->user_data;
    SUNMatrix J = problem_matrix(p, STORAGE_SPARSE, context);
    entries pattern = entries_of(J);

    it->kind->jacobian(it, 0, p->y0, &pattern);
    ck_assert_int_eq(pattern.count, p->pattern.starts[p->n]);

    for (sunindextype i = 0; i < p->n; i++) {
        ck_assert(has_entry(&pattern, i, i));
        for (sunindextype k = pattern.starts[i] + 1; k < pattern.starts[i + 1]; k++)
            ck_assert_int_lt(pattern.columns[k - 1], pattern.columns[k]);
    }
    if (problem_has_mass(p)) {
        SUNMatrix M = problem_mass(p, STORAGE_SPARSE, context);
        const entries mass = entries_of(M);

        for (sunindextype i = 0; i < p->n; i++)
            for (sunindextype k = mass.starts[i]; k < mass.starts[i + 1]; k++)
                ck_assert(has_entry(&pattern, i, mass.columns[k]));
        SUNMatDestroy(M);
    }
    SUNMatDestroy(J);
    close_problem();
}
END_TEST

/* Their mass matrices are diagonal, with zeros and ones. */
START_TEST(a_residual_vanishes_on_the_rewritten_form)
{
    uint64_t seed = _i;

    if (!problem_kinds[_i]->residual)
        return;
    open_problem(problem_kinds[_i]);
    shake(&seed);
    ck_assert_int_eq(problem_rhs(0.3, y, f, p), 0);
    ck_assert_int_eq(problem_residual(0.3, y, f, g, p), 0);
    for (sunindextype i = 0; i < p->n; i++) {
        const bool is_algebraic = p->index && p->index[i] == 3;

        ck_assert_double_eq_tol(NV_Ith_S(g, i), is_algebraic ? NV_Ith_S(f, i) : 0, 1e-13);
    }
    close_problem();
}
END_TEST

static const problem_kind *named(const char *name)
{
    const problem_kind *const *kind = problem_kinds;

    while (strcmp((*kind)->name, name) != 0)
        kind++;
    return *kind;
}

START_TEST(product_matches_the_jacobian)
{
    uint64_t seed = 1;

    open_problem(named("allencahn3d"));
    N_VScale(1, y, v);
    shake(&seed);

    SUNMatrix J = jacobian_in(STORAGE_SPARSE, 0);

    SUNMatMatvec(J, v, f);
    problem_times(v, g, 0, y, NULL, p, NULL);
    N_VLinearSum(1, f, -1, g, g);
    ck_assert_double_le(N_VMaxNorm(g), 1e-13 * N_VMaxNorm(f));
    SUNMatDestroy(J);
    close_problem();
}
END_TEST

START_TEST(each_leg_keeps_its_side_at_the_jump)
{
    open_problem(named(_i ? "medakzo" : "bruss2d"));

    const double jump = p->jumps[0];

    ck_assert_int_eq(problem_legs(p), 2);
    for (int leg = 0; leg < 2; leg++) {
        p->earliest = -INFINITY;
        p->latest = INFINITY;
        problem_rhs(leg ? 2 * jump : 0, y, f, p);
        ck_assert_double_eq(problem_enter_leg(p, leg), leg ? p->t_end : jump);
        problem_rhs(jump, y, g, p);
        ck_assert_mem_eq(NV_DATA_S(f), NV_DATA_S(g), p->n * sizeof(double));
        N_VLinearSum(1, f, leg ? -1 : 0, leg ? v : f, v);
    }
    ck_assert_double_gt(N_VMaxNorm(v), 1);
    close_problem();
}
END_TEST

START_TEST(digits_follow_their_definition)
{
    open_problem(named("rober"));

    double *state = NV_DATA_S(y);

    memcpy(state, p->reference, p->n * sizeof *state);
    ck_assert_double_eq_tol(problem_digits(p, state), 16, 1e-9);
    state[1] += 1e-5 * (1e-6 + state[1]);
    ck_assert_double_eq_tol(problem_digits(p, state), 5, 1e-9);
    state[2] = NAN;
    ck_assert(problem_digits(p, state) < 0);
    close_problem();
}
END_TEST

void add_tests(TCase *tests)
{
    int count = 0;

    while (problem_kinds[count])
        count++;
    tcase_add_loop_test(tests, jacobian_matches_differences_in_every_storage, 0, count);
    tcase_add_loop_test(tests, pattern_is_sorted_and_holds_the_diagonal_and_the_mass_matrix, 0,
                        count);
    tcase_add_loop_test(tests, a_residual_vanishes_on_the_rewritten_form, 0, count);
    tcase_add_test(tests, product_matches_the_jacobian);
    tcase_add_loop_test(tests, each_leg_keeps_its_side_at_the_jump, 0, 2);
    tcase_add_test(tests, digits_follow_their_definition);
}
