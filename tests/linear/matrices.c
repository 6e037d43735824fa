#include "matrices.h"

#include "support/context.h"
#include "support/testing.h"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The capacity doubles whenever the count is a power of two. */
void put(matrix *A, int row, int column, double value)
{
    if ((A->count & (A->count - 1)) == 0) {
        entry *at = realloc(A->at, (2 * (size_t)A->count + 1) * sizeof *at);

        if (!at)
            abort();
        A->at = at;
    }
    A->at[A->count++] = (entry){row, column, value};
}

matrix copy_of(const matrix *A)
{
    matrix copy = {.n = A->n};

    for (int k = 0; k < A->count; k++)
        put(&copy, A->at[k].row, A->at[k].column, A->at[k].value);
    return copy;
}

void shuffle(matrix *A, uint64_t *seed)
{
    for (int k = A->count - 1; k > 0; k--) {
        const int other = random_below(seed, k + 1);
        const entry e = A->at[k];

        A->at[k] = A->at[other];
        A->at[other] = e;
    }
}

static void couple(matrix *A, int i, int j, double *sum, uint64_t *seed)
{
    if (i == j || j < 0 || j >= A->n)
        return;
    put(A, i, j, random_between(seed, 0.2, 1));
    *sum += A->at[A->count - 1].value;
}

matrix band_matrix(int n, int lower, int upper, uint64_t *seed)
{
    matrix A = {.n = n};

    for (int i = 0; i < n; i++) {
        double sum = 0.01;

        for (int j = i - lower; j <= i + upper; j++)
            couple(&A, i, j, &sum, seed);
        put(&A, i, i, -sum);
    }
    return A;
}

matrix scattered_matrix(int n, int per_row, uint64_t *seed)
{
    matrix A = {.n = n};

    for (int i = 0; i < n; i++) {
        double sum = 0.01;

        for (int k = 0; k < per_row; k++)
            couple(&A, i, random_below(seed, n), &sum, seed);
        put(&A, i, i, -sum);
    }
    return A;
}

matrix grid_matrix(int points, int axes, int species, uint64_t *seed)
{
    matrix A = {.n = species * (int)pow(points, axes)};

    for (int i = 0; i < A.n; i++) {
        double sum = 0.01;

        for (int k = 0; k < species; k++)
            couple(&A, i, i - i % species + k, &sum, seed);
        for (int axis = 0, step = species; axis < axes; axis++, step *= points) {
            couple(&A, i, i / step % points > 0 ? i - step : i, &sum, seed);
            couple(&A, i, i / step % points < points - 1 ? i + step : i, &sum, seed);
        }
        put(&A, i, i, -sum);
    }
    return A;
}

void add_hub(matrix *A, int hub, bool row, bool column)
{
    for (int k = 0; k < A->n; k++) {
        if (row)
            put(A, hub, k, 0.001 / A->n);
        if (column)
            put(A, k, hub, 0.001);
    }
}

matrix singular_mass(int n, int spacing)
{
    matrix M = {.n = n};

    for (int i = 0; i < n; i++)
        put(&M, i, i, i % spacing != 0);
    return M;
}

matrix mass_like(const matrix *A)
{
    matrix M = {.n = A->n};

    for (const entry *e = A->at; e < A->at + A->count; e++) {
        put(&M, e->row, e->row, 0.2);
        put(&M, e->column, e->column, 0.2);
        put(&M, e->row, e->column, 0.05);
        put(&M, e->column, e->row, 0.05);
    }
    return M;
}

void multiply(const matrix *A, double *out, const double *in)
{
    memset(out, 0, (size_t)A->n * sizeof *out);
    for (const entry *e = A->at; e < A->at + A->count; e++)
        out[e->row] += e->value * in[e->column];
}

static void fill_sparse(SUNMatrix to, const matrix *A)
{
    const bool by_rows = SM_SPARSETYPE_S(to) == CSR_MAT;

    if (SM_NNZ_S(to) < A->count)
        SUNSparseMatrix_Reallocate(to, A->count);

    sunindextype *end = SM_INDEXPTRS_S(to);

    for (const entry *e = A->at; e < A->at + A->count; e++)
        end[by_rows ? e->row : e->column]++;
    for (int k = 0; k < A->n; k++)
        end[k + 1] += end[k];
    for (const entry *e = A->at; e < A->at + A->count; e++) {
        const sunindextype p = --end[by_rows ? e->row : e->column];

        SM_INDEXVALS_S(to)[p] = by_rows ? e->column : e->row;
        SM_DATA_S(to)[p] = e->value;
    }
}

void fill(SUNMatrix to, const matrix *A)
{
    const SUNMatrix_ID id = SUNMatGetID(to);

    SUNMatZero(to);
    if (id == SUNMATRIX_SPARSE) {
        fill_sparse(to, A);
        return;
    }
    for (const entry *e = A->at; e < A->at + A->count; e++)
        if (id == SUNMATRIX_DENSE)
            SM_ELEMENT_D(to, e->row, e->column) += e->value;
        else
            SM_ELEMENT_B(to, e->row, e->column) += e->value;
}

SUNMatrix store(const matrix *A, format kind)
{
    int lower = 0;
    int upper = 0;

    for (const entry *e = A->at; e < A->at + A->count; e++) {
        lower = e->row - e->column > lower ? e->row - e->column : lower;
        upper = e->column - e->row > upper ? e->column - e->row : upper;
    }

    SUNMatrix to = kind == DENSE ? SUNDenseMatrix(A->n, A->n, test_context())
                   : kind == BAND
                       ? SUNBandMatrix(A->n, upper, lower, test_context())
                       : SUNSparseMatrix(A->n, A->n, A->count ? A->count : 1,
                                         kind == BY_ROWS ? CSR_MAT : CSC_MAT, test_context());

    fill(to, A);
    return to;
}
