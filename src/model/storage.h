/* A user's dense, band or sparse matrix, seen as a sequence of lines: its columns or its rows. */
#ifndef FIRK_MODEL_STORAGE_H
#define FIRK_MODEL_STORAGE_H

#include "model/pattern.h"

#include <sundials/sundials_matrix.h>

/* Lends the arrays of a matrix, until something reallocates them. */
typedef struct {
    SUNMatrix_ID id;
    int n;
    double *data;
    size_t size; /* of data */

    int lower, upper;     /* dense and band: entry (i, j) is data[origin + i + j pitch] */
    size_t origin, pitch; /* likewise */

    bool by_rows; /* sparse */
    sunindextype *pointers, *indices;
} firk_storage;

/* Whether the matrix is SUNDIALS's own dense, band or sparse one. */
bool firk_storage_is_known(SUNMatrix A);

/* Whether a known matrix lacks an array, as SUNDIALS 7 returns it when an allocation fails. */
bool firk_storage_lacks_arrays(SUNMatrix A);

/* Refuses a known matrix that is not n x n or is too large, calling it `name`. */
firk_status firk_storage_check_shape(SUNMatrix A, sunindextype n, const char *name,
                                     firk_error *error);

firk_storage firk_storage_of(SUNMatrix A);
firk_storage firk_storage_dense(int n, double *data);

/* Fails with `status`, naming the place, if a sparse matrix's pointers or indices are illegal. */
firk_status firk_storage_check_indices(const firk_storage *A, const char *name, firk_status status,
                                       firk_error *error);

/* As SUNMatZero. */
void firk_storage_zero(const firk_storage *A);

/* Adds the stored entries of a sparse matrix, and the non-zero ones of any other. */
void firk_storage_list(const firk_storage *A, firk_positions *positions);

/*
 * Writes the values of A in the order of the pattern, summing repeats. False if an entry has no
 * place there. cursors is NULL or work space of n ints, with which a matrix by rows needs no
 * search.
 */
bool firk_storage_read(const firk_storage *A, const firk_pattern *pattern, double *values,
                       int *cursors);

#endif
