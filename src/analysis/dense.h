/* Small dense matrices, by rows, through LAPACK. Nothing here allocates. */
#ifndef FIRK_ANALYSIS_DENSE_H
#define FIRK_ANALYSIS_DENSE_H

#include "base/fortran.h"
#include "method/tableau.h"

#include <complex.h>

/* The least eigenvalue of a symmetric M of order n <= 2 FIRK_MAX_STAGES, or NaN. Destroys M. */
double firk_least_eigenvalue(int n, double *M);

/* The eigenvalues of A - weight 1 b'; all 0 if LAPACK fails. */
void firk_spectrum(const firk_tableau *tableau, double weight, double complex *eigenvalues);

/* Whether A Z has the eigenvalue 1, to about nine digits. */
bool firk_is_singular(const firk_tableau *tableau, const double complex *z);

/* The factors of I - A Z for a diagonal Z. */
typedef struct {
    int s;
    double complex lu[FIRK_MAX_STAGES * FIRK_MAX_STAGES];
    firk_fortran_int pivots[FIRK_MAX_STAGES];
} firk_resolvent;

/* False if the matrix is singular. */
bool firk_resolvent_factor(firk_resolvent *resolvent, const firk_tableau *tableau,
                           const double complex *z);

/* x <- inv(I - A Z) x, and x' <- x' inv(I - A Z). False if x grows too large to square. */
bool firk_resolvent_column(const firk_resolvent *resolvent, double complex *x);
bool firk_resolvent_row(const firk_resolvent *resolvent, double complex *x);

/* Uniform on [-1, 1), from a sequence that *state alone decides, so that results repeat. */
double firk_scatter(uint64_t *state);

#endif
