#include "model/export.h"

#include "model/storage.h"

#include <sunmatrix/sunmatrix_sparse.h>

static void write_sparse(const firk_storage *A, const firk_pencil *pencil, double a, double b)
{
    const firk_pattern *pattern = &pencil->pattern;

    /* pointers[k + 1] first says where line k's next entry goes, and so ends up right. */
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            A->pointers[(A->by_rows ? pattern->row[p] : j) + 1]++;
    for (sunindextype k = 0, total = 0; k < pattern->n; k++) {
        const sunindextype length = A->pointers[k + 1];

        A->pointers[k + 1] = total;
        total += length;
    }
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const sunindextype q = A->pointers[(A->by_rows ? pattern->row[p] : j) + 1]++;

            A->indices[q] = A->by_rows ? j : pattern->row[p];
            A->data[q] = a * pencil->M[p] + b * pencil->J[p];
        }
}

static bool write_band(const firk_storage *A, const firk_pencil *pencil, double a, double b)
{
    const firk_pattern *pattern = &pencil->pattern;

    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];
            const double value = a * pencil->M[p] + b * pencil->J[p];

            if (i - j <= A->lower && j - i <= A->upper)
                A->data[A->origin + (size_t)i + (size_t)j * A->pitch] = value;
            else if (value != 0)
                return false;
        }
    return true;
}

firk_status firk_pencil_export(const firk_pencil *pencil, double a, double b, SUNMatrix out,
                               const char *outside_band, firk_error *error)
{
    const int size = firk_pattern_size(&pencil->pattern);
    firk_storage A = firk_storage_of(out);

    firk_storage_zero(&A);
    if (A.id != SUNMATRIX_SPARSE)
        return write_band(&A, pencil, a, b)
                   ? FIRK_OK
                   : firk_fail(error, FIRK_ERR_ARGUMENT, "%s", outside_band);
    if (A.size < (size_t)size) {
        if (SUNSparseMatrix_Reallocate(out, size) != 0)
            return firk_no_memory(error, "a sparse matrix");
        A = firk_storage_of(out);
    }
    write_sparse(&A, pencil, a, b);
    return FIRK_OK;
}
