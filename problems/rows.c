/* Content macros serve in place of functions, since a distribution's SUNDIALS may be unoptimised.
 */
#include "rows.h"

#include "entries.h"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <limits.h>
#include <stdlib.h>
#include <string.h>

matrix_shape shape_of(SUNMatrix A)
{
    const SUNMatrix_ID id = A && A->ops->getid ? A->ops->getid(A) : SUNMATRIX_CUSTOM;

    if (id == SUNMATRIX_DENSE && SM_ROWS_D(A) == SM_COLUMNS_D(A))
        return (matrix_shape){.n = SM_ROWS_D(A), .storage = STORAGE_DENSE};
    if (id == SUNMATRIX_BAND)
        return (matrix_shape){.n = SM_ROWS_B(A),
                              .storage = STORAGE_BAND,
                              .lower = SM_LBAND_B(A),
                              .upper = SM_UBAND_B(A)};
    if (id == SUNMATRIX_SPARSE && SM_ROWS_S(A) == SM_COLUMNS_S(A))
        return (matrix_shape){.n = SM_ROWS_S(A),
                              .storage = STORAGE_SPARSE,
                              .capacity = SM_NNZ_S(A),
                              .by_columns = SM_SPARSETYPE_S(A) == CSC_MAT};
    return (matrix_shape){0};
}

static SUNMatrix allocate_matrix(matrix_shape shape, SUNContext context)
{
    if (shape.storage == STORAGE_DENSE)
        return SUNDenseMatrix(shape.n, shape.n, context);
    if (shape.storage == STORAGE_BAND)
        return SUNBandMatrix(shape.n, shape.upper, shape.lower, context);
    return SUNSparseMatrix(shape.n, shape.n, shape.capacity, shape.by_columns ? CSC_MAT : CSR_MAT,
                           context);
}

/* When an allocation fails, SUNDIALS 7 returns a matrix without that array. */
static bool has_arrays(SUNMatrix A, storage format)
{
    if (format == STORAGE_SPARSE)
        return SM_INDEXPTRS_S(A) && (SM_NNZ_S(A) == 0 || (SM_DATA_S(A) && SM_INDEXVALS_S(A)));
    return (format == STORAGE_DENSE ? SM_DATA_D(A) : SM_DATA_B(A)) != NULL;
}

SUNMatrix new_matrix(matrix_shape shape, SUNContext context)
{
    SUNMatrix A = allocate_matrix(shape, context);

    if (!A || has_arrays(A, shape.storage))
        return A;
    SUNMatDestroy(A);
    return NULL;
}

void clear_matrix(SUNMatrix A)
{
    const matrix_shape shape = shape_of(A);

    if (shape.storage == STORAGE_DENSE) {
        memset(SM_DATA_D(A), 0, SM_LDATA_D(A) * sizeof(double));
    } else if (shape.storage == STORAGE_BAND) {
        memset(SM_DATA_B(A), 0, SM_CONTENT_B(A)->ldata * sizeof(double));
    } else {
        memset(SM_DATA_S(A), 0, shape.capacity * sizeof(double));
        memset(SM_INDEXVALS_S(A), 0, shape.capacity * sizeof(sunindextype));
        memset(SM_INDEXPTRS_S(A), 0, (shape.n + 1) * sizeof(sunindextype));
    }
}

entries entries_of(SUNMatrix A)
{
    const SUNMatrix_ID id = A->ops->getid(A);

    if (id == SUNMATRIX_DENSE)
        return (entries){.values = SM_DATA_D(A), .stride = SM_ROWS_D(A)};
    if (id == SUNMATRIX_BAND)
        return (entries){.values = SM_DATA_B(A) + SM_SUBAND_B(A), .stride = SM_LDIM_B(A) - 1};
    SM_INDEXPTRS_S(A)[0] = 0;
    return (entries){
        .values = SM_DATA_S(A), .columns = SM_INDEXVALS_S(A), .starts = SM_INDEXPTRS_S(A)};
}

sunindextype malformed_line(SUNMatrix A)
{
    const matrix_shape shape = shape_of(A);

    for (sunindextype line = 0; shape.storage == STORAGE_SPARSE && line < shape.n; line++) {
        const sunindextype from = SM_INDEXPTRS_S(A)[line], to = SM_INDEXPTRS_S(A)[line + 1];

        if (from < 0 || to < from || to > shape.capacity)
            return line;
        for (sunindextype k = from; k < to; k++)
            if (SM_INDEXVALS_S(A)[k] < 0 || SM_INDEXVALS_S(A)[k] >= shape.n)
                return line;
    }
    return -1;
}

static bool visit_sparse(SUNMatrix A, matrix_shape shape, entry_visitor *visit, void *data)
{
    const sunindextype *starts = SM_INDEXPTRS_S(A), *others = SM_INDEXVALS_S(A);

    for (sunindextype line = 0; line < shape.n; line++)
        for (sunindextype k = starts[line]; k < starts[line + 1]; k++)
            if (!visit(data, shape.by_columns ? others[k] : line,
                       shape.by_columns ? line : others[k], SM_DATA_S(A)[k]))
                return false;
    return true;
}

bool visit_entries(SUNMatrix A, entry_visitor *visit, void *data)
{
    const matrix_shape shape = shape_of(A);

    if (shape.storage == STORAGE_SPARSE)
        return visit_sparse(A, shape, visit, data);

    const entries all = entries_of(A);
    const sunindextype lower = shape.storage == STORAGE_BAND ? shape.lower : shape.n;
    const sunindextype upper = shape.storage == STORAGE_BAND ? shape.upper : shape.n;

    for (sunindextype j = 0; j < shape.n; j++)
        for (sunindextype i = j > upper ? j - upper : 0; i < shape.n && i - j <= lower; i++)
            if (!visit(data, i, j, all.values[i + j * all.stride]))
                return false;
    return true;
}

/* Rows are built in two passes over the same entries: one counts, and one files the columns. */
typedef struct {
    sparse_rows *out;
    long count;
    bool skips_zeros;
} builder;

static bool note_entry(void *data, sunindextype i, sunindextype j, double value)
{
    builder *b = data;

    if (b->skips_zeros && value == 0)
        return true;
    if (b->out->columns) {
        b->out->columns[--b->out->starts[i]] = (int)j;
        return true;
    }
    return ++b->count <= INT_MAX && ++b->out->starts[i];
}

typedef struct {
    SUNMatrix A, B;
    const sparse_rows *more;
    bool diagonal;
} sources;

static bool note_all(builder *b, sources from)
{
    bool good = (!from.A || visit_entries(from.A, note_entry, b)) &&
                (!from.B || visit_entries(from.B, note_entry, b));

    for (int i = 0; good && from.diagonal && i < b->out->n; i++)
        good = note_entry(b, i, i, 1);
    for (int i = 0; from.more && i < from.more->n; i++)
        for (int k = from.more->starts[i]; good && k < from.more->starts[i + 1]; k++)
            good = note_entry(b, i, from.more->columns[k], 1);
    return good;
}

static int rising(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void sort_and_merge(sparse_rows *A)
{
    int kept = 0;

    for (int i = 0; i < A->n; i++) {
        const int from = A->starts[i], to = A->starts[i + 1];

        qsort(A->columns + from, to - from, sizeof *A->columns, rising);
        A->starts[i] = kept;
        for (int k = from; k < to; k++)
            if (kept == A->starts[i] || A->columns[k] != A->columns[kept - 1])
                A->columns[kept++] = A->columns[k];
    }
    A->starts[A->n] = kept;
}

static bool build_pattern(sparse_rows *out, int n, sources from, bool skips_zeros)
{
    builder b = {out, 0, skips_zeros};

    *out = (sparse_rows){.n = n, .starts = calloc((size_t)n + 1, sizeof *out->starts)};
    if (!out->starts || !note_all(&b, from))
        return false;
    for (int i = 0; i < n; i++)
        out->starts[i + 1] += out->starts[i];
    out->columns = calloc(b.count + 1, sizeof *out->columns);
    if (!out->columns)
        return false;
    note_all(&b, from);
    sort_and_merge(out);
    return true;
}

static bool add_value(void *data, sunindextype i, sunindextype j, double value)
{
    sparse_rows *A = data;

    if (value != 0)
        A->values[find_entry(A, i, j)] += value;
    return true;
}

bool rows_from_matrix(sparse_rows *out, SUNMatrix A)
{
    const matrix_shape shape = shape_of(A);

    if (!build_pattern(out, (int)shape.n, (sources){.A = A}, shape.storage != STORAGE_SPARSE))
        return false;
    out->values = calloc((size_t)out->starts[out->n] + 1, sizeof *out->values);
    return out->values && visit_entries(A, add_value, out);
}

bool rows_from_patterns(sparse_rows *out, int n, SUNMatrix A, SUNMatrix B, const sparse_rows *more)
{
    return build_pattern(out, n, (sources){A, B, more, true}, false);
}

void free_rows(sparse_rows *A)
{
    free(A->starts);
    free(A->columns);
    free(A->values);
    *A = (sparse_rows){0};
}

int find_entry(const sparse_rows *A, sunindextype i, sunindextype j)
{
    int low = A->starts[i], high = A->starts[i + 1];

    while (low < high) {
        const int middle = low + (high - low) / 2;

        if (A->columns[middle] < j)
            low = middle + 1;
        else
            high = middle;
    }
    return low < A->starts[i + 1] && A->columns[low] == j ? low : -1;
}
