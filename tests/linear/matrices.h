/* Test matrices as lists of entries, in any order. Repeats add up. */
#ifndef FIRK_TESTS_MATRICES_H
#define FIRK_TESTS_MATRICES_H

#include <sundials/sundials_matrix.h>

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int row, column;
    double value;
} entry;

typedef struct {
    int n, count;
    entry *at;
} matrix;

typedef enum {
    DENSE,
    BAND,
    BY_COLUMNS,
    BY_ROWS,
    FORMATS
} format;

void put(matrix *A, int row, int column, double value);
matrix copy_of(const matrix *A);
void shuffle(matrix *A, uint64_t *seed);

/* These have random entries off the diagonal, and a negative diagonal that just dominates. */
matrix band_matrix(int n, int lower, int upper, uint64_t *seed);
matrix scattered_matrix(int n, int per_row, uint64_t *seed);
/* Couples each point to its neighbours on `axes` axes, and the species at a point to each other. */
matrix grid_matrix(int points, int axes, int species, uint64_t *seed);

/* Couples one unknown weakly to all others: in its row, its column, or both. */
void add_hub(matrix *A, int hub, bool row, bool column);

/* The identity, with zeros in place of every `spacing`th one from the first on. */
matrix singular_mass(int n, int spacing);

/* Symmetric and positive definite, on the pattern of A + A'. */
matrix mass_like(const matrix *A);

/* out = A in */
void multiply(const matrix *A, double *out, const double *in);

/* A new matrix of just the size that A needs, and the same for one that exists. */
SUNMatrix store(const matrix *A, format kind);
void fill(SUNMatrix to, const matrix *A);

#endif
