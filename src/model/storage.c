#include "model/storage.h"

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <string.h>

bool firk_storage_is_known(SUNMatrix A)
{
    const SUNMatrix_ID id = A->ops && A->ops->getid ? SUNMatGetID(A) : SUNMATRIX_CUSTOM;

    return id == SUNMATRIX_DENSE || id == SUNMATRIX_BAND || id == SUNMATRIX_SPARSE;
}

firk_status firk_storage_check_shape(SUNMatrix A, sunindextype n, const char *name,
                                     firk_error *error)
{
    const SUNMatrix_ID id = SUNMatGetID(A);
    const sunindextype rows = id == SUNMATRIX_DENSE  ? SM_ROWS_D(A)
                              : id == SUNMATRIX_BAND ? SM_ROWS_B(A)
                                                     : SM_ROWS_S(A);
    const sunindextype columns = id == SUNMATRIX_DENSE  ? SM_COLUMNS_D(A)
                                 : id == SUNMATRIX_BAND ? SM_COLUMNS_B(A)
                                                        : SM_COLUMNS_S(A);

    if (rows != n || columns != n)
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "%s is %lld x %lld, but the state has %lld components", name,
                         (long long)rows, (long long)columns, (long long)n);
    return firk_check_entries((double)n * (id == SUNMATRIX_DENSE ? (double)n : 1), error);
}

firk_storage firk_storage_dense(int n, double *data)
{
    return (firk_storage){.id = SUNMATRIX_DENSE,
                          .n = n,
                          .data = data,
                          .size = (size_t)n * (size_t)n,
                          .lower = n - 1,
                          .upper = n - 1,
                          .pitch = (size_t)n};
}

firk_storage firk_storage_of(SUNMatrix A)
{
    const SUNMatrix_ID id = A->ops->getid(A);

    if (id == SUNMATRIX_DENSE)
        return firk_storage_dense((int)SM_COLUMNS_D(A), SM_DATA_D(A));
    if (id == SUNMATRIX_BAND)
        return (firk_storage){.id = id,
                              .n = (int)SM_COLUMNS_B(A),
                              .data = SM_DATA_B(A),
                              .size = (size_t)SM_LDATA_B(A),
                              .lower = (int)SM_LBAND_B(A),
                              .upper = (int)SM_UBAND_B(A),
                              .origin = (size_t)SM_SUBAND_B(A),
                              .pitch = (size_t)SM_LDIM_B(A) - 1};
    return (firk_storage){.id = id,
                          .n = (int)SM_NP_S(A),
                          .data = SM_DATA_S(A),
                          .size = (size_t)SM_NNZ_S(A),
                          .by_rows = SM_SPARSETYPE_S(A) == CSR_MAT,
                          .pointers = SM_INDEXPTRS_S(A),
                          .indices = SM_INDEXVALS_S(A)};
}

bool firk_storage_lacks_arrays(SUNMatrix A)
{
    const firk_storage arrays = firk_storage_of(A);

    if (arrays.id != SUNMATRIX_SPARSE)
        return !arrays.data;
    return !arrays.pointers || (arrays.size > 0 && (!arrays.data || !arrays.indices));
}

firk_status firk_storage_check_indices(const firk_storage *A, const char *name, firk_status status,
                                       firk_error *error)
{
    if (A->id != SUNMATRIX_SPARSE)
        return FIRK_OK;

    const char *line = A->by_rows ? "row" : "column";

    if (A->pointers[0] != 0)
        return firk_fail(error, status, "the index pointer of %s 0 of %s is %lld, and must be 0",
                         line, name, (long long)A->pointers[0]);
    for (int k = 0; k < A->n; k++) {
        const long long begin = A->pointers[k];
        const long long end = A->pointers[k + 1];

        if (end < begin)
            return firk_fail(error, status,
                             "the index pointers of %s decrease at %s %d, from %lld to %lld", name,
                             line, k, begin, end);
        if ((size_t)end > A->size)
            return firk_fail(error, status,
                             "the index pointer that ends %s %d of %s is %lld, but the matrix has "
                             "room for %zu entries",
                             line, k, name, end, A->size);
        for (long long p = begin; p < end; p++)
            if (A->indices[p] < 0 || A->indices[p] >= A->n)
                return firk_fail(error, status,
                                 "entry %lld of %s, in %s %d, has the index %lld, out of the range "
                                 "0 to %d",
                                 p, name, line, k, (long long)A->indices[p], A->n - 1);
    }
    return firk_check_entries((double)A->pointers[A->n], error);
}

void firk_storage_zero(const firk_storage *A)
{
    if (A->size > 0)
        memset(A->data, 0, A->size * sizeof *A->data);
    if (A->id != SUNMATRIX_SPARSE)
        return;
    if (A->size > 0)
        memset(A->indices, 0, A->size * sizeof *A->indices);
    memset(A->pointers, 0, ((size_t)A->n + 1) * sizeof *A->pointers);
}

/* Column j of a dense or band matrix: entries first, ..., end - 1 of the array returned. */
static const double *band_column(const firk_storage *A, int j, int *first, int *end)
{
    *first = j > A->upper ? j - A->upper : 0;
    *end = A->lower < A->n - j ? j + A->lower + 1 : A->n;
    return A->data + A->origin + (size_t)j * A->pitch;
}

void firk_storage_list(const firk_storage *A, firk_positions *positions)
{
    if (A->id == SUNMATRIX_SPARSE) /* with the diagonal, which callers tend to add */
        firk_positions_reserve(positions, (size_t)A->pointers[A->n] + (size_t)A->n);
    for (int k = 0; k < A->n; k++) {
        if (A->id == SUNMATRIX_SPARSE) {
            for (sunindextype p = A->pointers[k]; p < A->pointers[k + 1]; p++) {
                const int index = (int)A->indices[p];

                firk_positions_add(positions, A->by_rows ? k : index, A->by_rows ? index : k);
            }
            continue;
        }
        int first = 0;
        int end = 0;
        const double *column = band_column(A, k, &first, &end);

        for (int i = first; i < end; i++)
            if (column[i] != 0)
                firk_positions_add(positions, i, k);
    }
}

/* The rows come in order, and so does each column of the pattern. */
static bool read_rows(const firk_storage *A, const firk_pattern *pattern, double *values,
                      int *cursors)
{
    memcpy(cursors, pattern->start, (size_t)A->n * sizeof *cursors);
    for (int i = 0; i < A->n; i++)
        for (sunindextype p = A->pointers[i], end = A->pointers[i + 1]; p < end; p++) {
            const int j = (int)A->indices[p];
            int q = cursors[j];

            if (q == pattern->start[j + 1] || pattern->row[q] != i)
                q = firk_pattern_find(pattern, i, j);
            if (q < 0)
                return false;
            values[q] += A->data[p];
            cursors[j] = q + 1;
        }
    return true;
}

static bool read_sparse(const firk_storage *A, const firk_pattern *pattern, double *values,
                        int *cursors)
{
    memset(values, 0, (size_t)firk_pattern_size(pattern) * sizeof *values);
    if (A->by_rows && cursors)
        return read_rows(A, pattern, values, cursors);
    for (int k = 0, q = 0; k < A->n; k++)
        for (sunindextype p = A->pointers[k]; p < A->pointers[k + 1]; p++, q++) {
            const int i = A->by_rows ? k : (int)A->indices[p];
            const int j = A->by_rows ? (int)A->indices[p] : k;

            if (q < pattern->start[j] || q >= pattern->start[j + 1] || pattern->row[q] != i)
                q = firk_pattern_find(pattern, i, j);
            if (q < 0)
                return false;
            values[q] += A->data[p];
        }
    return true;
}

/* Nothing is lost if the pattern's places hold as many non-zeros as the matrix has. */
static bool read_band(const firk_storage *A, const firk_pattern *pattern, double *values)
{
    size_t present = 0;
    size_t taken = 0;

    for (int j = 0; j < A->n; j++) {
        int first = 0;
        int end = 0;
        const double *column = band_column(A, j, &first, &end);
        int p = pattern->start[j];

        if (pattern->start[j + 1] - p == end - first && pattern->row[p] == first &&
            pattern->row[p + end - first - 1] ==
                end - 1) { /* the rows rise, so they are all here */
            for (; p < pattern->start[j + 1]; p++)
                values[p] = column[pattern->row[p]];
            continue;
        }
        for (int i = first; i < end; i++)
            present += column[i] != 0;
        for (; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];

            values[p] = i >= first && i < end ? column[i] : 0;
            taken += values[p] != 0;
        }
    }
    return taken == present;
}

bool firk_storage_read(const firk_storage *A, const firk_pattern *pattern, double *values,
                       int *cursors)
{
    if (A->id == SUNMATRIX_SPARSE)
        return read_sparse(A, pattern, values, cursors);
    if (A->id != SUNMATRIX_DENSE || !firk_pattern_is_full(pattern))
        return read_band(A, pattern, values);
    memcpy(values, A->data, A->size * sizeof *values);
    return true;
}
