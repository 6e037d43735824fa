/* Lets one function write a matrix straight into dense, band or sparse storage. */
#ifndef FIRK_PROBLEMS_ENTRIES_H
#define FIRK_PROBLEMS_ENTRIES_H

#include <sundials/sundials_matrix.h>

typedef struct {
    double *values;
    sunindextype stride;   /* dense and band: entry (i, j) is values[i + j stride] */
    sunindextype *columns; /* compressed rows; NULL for dense and band */
    sunindextype *starts;
    sunindextype count;
} entries;

/* Of a dense, band or compressed-row matrix. */
entries entries_of(SUNMatrix A);

/*
 * Rows come in order and none is empty. Each entry comes once. Others are left as they are.
 *
 * A compressed row is kept sorted, in fairness to the peers: in an unsorted one KLU's matching
 * moves the diagonal, and on a periodic grid the factors then fill up many times over.
 */
static inline void put(entries *A, sunindextype i, sunindextype j, double value)
{
    if (A->columns) {
        sunindextype k = A->count++;

        A->starts[i + 1] = k + 1;
        for (; k > A->starts[i] && A->columns[k - 1] > j; k--) {
            A->values[k] = A->values[k - 1];
            A->columns[k] = A->columns[k - 1];
        }
        A->values[k] = value;
        A->columns[k] = j;
    } else {
        A->values[i + j * A->stride] = value;
    }
}

#endif
