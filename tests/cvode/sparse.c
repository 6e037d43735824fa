/* Sparse Jacobians as programs really store them, in each family. */
#include "harness.h"

#include "support/context.h"

#include <sunlinsol/sunlinsol_klu.h>

#include <stdbool.h>

static int robertson(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = -0.04 * AT(y, 0) + 1e4 * AT(y, 1) * AT(y, 2);
    AT(ydot, 2) = 3e7 * AT(y, 1) * AT(y, 1);
    AT(ydot, 1) = -AT(ydot, 0) - AT(ydot, 2);
    return 0;
}

typedef enum {
    ONLY_NONZEROS,
    ALL_BACKWARD, /* stored zeros, falling indices and no spare room */
    SHIFTING,     /* one stored zero, in a place that moves, so that the count does not */
    BAD_INDEX,
    BAD_POINTERS
} habit;

/* Stores an n x n matrix, given by rows, in the program's habit. */
static void store(SUNMatrix J, const double *entries, habit how)
{
    const sunindextype n = SM_NP_S(J);
    const bool by_rows = SM_SPARSETYPE_S(J) == CSR_MAT;
    sunindextype stored = 0;
    static int calls;
    const sunindextype padded = calls++ % 2 ? 2 * n : n * n - 1; /* ROBER's zeros, by rows */

    for (sunindextype line = 0; line < n; line++) {
        for (sunindextype k = 0; k < n; k++) {
            const sunindextype i = how == ALL_BACKWARD ? n - 1 - k : k;
            const sunindextype place = by_rows ? line * n + i : i * n + line;
            const double value = entries[place];

            if (value != 0 || (how == SHIFTING ? place == padded : how != ONLY_NONZEROS)) {
                SM_INDEXVALS_S(J)[stored] = i;
                SM_DATA_S(J)[stored++] = value;
            }
        }
        SM_INDEXPTRS_S(J)[line + 1] = stored;
    }
    if (how == BAD_INDEX)
        SM_INDEXVALS_S(J)[4] = 17;
    if (how == BAD_POINTERS)
        SM_INDEXPTRS_S(J)[2] = 1;
}

static int robertson_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data,
                              N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const double a = 1e4 * AT(y, 2), b = 1e4 * AT(y, 1), c = 6e7 * AT(y, 1);

    store(J, (double[]){-0.04, a, b, 0.04, -a - c, -b, 0, c, 0},
          (habit)((program *)data)->parameter);
    return 0;
}

static void use_klu(program *p, int type, CVLsJacFn jacobian)
{
    const sunindextype n = N_VGetLength(p->y);
    SUNMatrix A = SUNSparseMatrix(n, n, n * n, type, test_context());

    attach(p, SUNLinSol_KLU(p->y, A, test_context()), A);
    OK(CVodeSetJacFn(p->mem, jacobian));
}

START_TEST(any_legal_storage_gives_the_dense_result)
{
    use_family(_i);

    program *dense = start(robertson, 0, 3, (double[]){1, 0, 0});

    OK(go(dense, 40));
    for (int c = 0; c < 7; c++) {
        program *p = start(robertson, 0, 3, (double[]){1, 0, 0});

        p->parameter = c % 3;
        use_klu(p, c / 3 == 1 ? CSR_MAT : CSC_MAT, c < 6 ? robertson_jacobian : NULL);
        expect(p, 40, AT(dense->y, 0));
        ck_assert_int_le(count(p, CVodeGetNumSteps), 2 * count(dense, CVodeGetNumSteps));
        finish(p);
    }
    finish(dense);
}
END_TEST

START_TEST(a_malformed_matrix_is_refused_with_the_place)
{
    use_family(_i);

    program *p = start(robertson, 0, 3, (double[]){1, 0, 0});

    use_klu(p, CSC_MAT, robertson_jacobian);
    p->parameter = BAD_INDEX;
    expect_error(p, go(p, 40), CV_LSETUP_FAIL, "17");
    p->parameter = BAD_POINTERS;
    expect_error(p, go(p, 40), CV_LSETUP_FAIL, "pointer");
    p->parameter = ONLY_NONZEROS;
    OK(go(p, 40));
    finish(p);
}
END_TEST

/* y' = A y for the 2 x 2 matrix in this array. */
static const double *matrix;

static int linear(double t, N_Vector y, N_Vector ydot, void *data)
{
    AT(ydot, 0) = matrix[0] * AT(y, 0) + matrix[1] * AT(y, 1);
    AT(ydot, 1) = matrix[2] * AT(y, 0) + matrix[3] * AT(y, 1);
    return 0;
}

static int linear_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data,
                           N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    store(J, matrix, ONLY_NONZEROS);
    return 0;
}

/* A missing diagonal entry, no entry at all, and the diagonal alone; (phi, 1) is an eigenvector. */
START_TEST(thin_patterns_work)
{
    static const double matrices[][4] = {{1, 1, 1, 0}, {0, 0, 0, 0}, {1, 0, 0, 1}};
    const double phi = (1 + sqrt(5)) / 2, rates[] = {phi, 0, 1};

    use_family(_i);
    for (int c = 0; c < 3; c++) {
        program *p = start(linear, 0, 2, (double[]){phi, 1});

        matrix = matrices[c];
        use_klu(p, CSC_MAT, linear_jacobian);
        expect(p, 10, phi * exp(10 * rates[c]));
        finish(p);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_legal_storage_gives_the_dense_result, 0, FAMILIES);
    tcase_add_loop_test(tests, a_malformed_matrix_is_refused_with_the_place, 0, FAMILIES);
    tcase_add_loop_test(tests, thin_patterns_work, 0, FAMILIES);
}
