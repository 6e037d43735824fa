/* Lets one function write a matrix straight into dense, band or sparse storage. */
#ifndef FIRK_PROBLEMS_ENTRIES_H
#define FIRK_PROBLEMS_ENTRIES_H

#include <sundials/sundials_types.h>

typedef enum {
    STORAGE_DENSE,
    STORAGE_BAND,
    STORAGE_SPARSE
} storage;

typedef struct {
    double *values;
    sunindextype stride;   /* dense and band: entry (i, j) is values[i + j stride] */
    sunindextype *columns; /* compressed rows; NULL for dense and band */
    sunindextype *starts;
    sunindextype count;
} entries;

/* Rows come in order and none is empty. Each entry comes once. Others are left as they are. */
static inline void put(entries *A, sunindextype i, sunindextype j, double value)
{
    if (A->columns) {
        const sunindextype k = A->count++;

        A->values[k] = value;
        A->columns[k] = j;
        A->starts[i + 1] = k + 1;
    } else {
        A->values[i + j * A->stride] = value;
    }
}

#endif
