/* Square matrices as users give them, and as sorted compressed rows. */
#ifndef FIRK_PROBLEMS_ROWS_H
#define FIRK_PROBLEMS_ROWS_H

#include <sundials/sundials_matrix.h>

#include <stdbool.h>

typedef enum {
    STORAGE_DENSE,
    STORAGE_BAND,
    STORAGE_SPARSE
} storage;

typedef struct {
    sunindextype n; /* 0 for a matrix that is not square, or of another kind */
    storage storage;
    sunindextype lower, upper; /* of a band */
    sunindextype capacity;     /* of a sparse matrix */
    bool by_columns;
} matrix_shape;

matrix_shape shape_of(SUNMatrix A);

/* A zero matrix, or NULL when there is no memory. */
SUNMatrix new_matrix(matrix_shape shape, SUNContext context);

/* As SUNMatZero, which a distribution may have left unoptimised. */
void clear_matrix(SUNMatrix A);

/* The first row or column of a sparse matrix whose indices make no sense, or -1. */
sunindextype malformed_line(SUNMatrix A);

/* Visits the entries that a well-formed matrix stores, for as long as `visit` returns true. */
typedef bool entry_visitor(void *data, sunindextype i, sunindextype j, double value);
bool visit_entries(SUNMatrix A, entry_visitor *visit, void *data);

typedef struct {
    int n;
    int *starts, *columns; /* each column once in a row, in rising order */
    double *values;        /* NULL for a pattern */
} sparse_rows;

/* These two return false when there is no memory, or there are more than INT_MAX entries. */

/* The entries of A, without the zeros of a dense or band one. */
bool rows_from_matrix(sparse_rows *out, SUNMatrix A);

/* The places of the diagonal, of `more` and of all that the two store. Any may be absent. */
bool rows_from_patterns(sparse_rows *out, int n, SUNMatrix A, SUNMatrix B, const sparse_rows *more);

/* Accepts zeroed rows. */
void free_rows(sparse_rows *A);

/* Where entry (i, j) is stored, or -1. */
int find_entry(const sparse_rows *A, sunindextype i, sunindextype j);

#endif
