/* M - gamma J by rows: its products, and its incomplete LU factors without fill. */
#ifndef FIRK_LINEAR_ITERATIVE_ILU_H
#define FIRK_LINEAR_ITERATIVE_ILU_H

#include "model/pencil.h"

/* Entries 0, ..., n - 1 are the diagonal. Each triangle follows whole, as a solve reads one at a
 * time.
 */
typedef struct {
    const firk_pencil *pencil;
    int n;
    int *lower, *upper;   /* where each row starts in either triangle */
    int *column, *source; /* of each entry; source is its place in the pencil */
    int *place;           /* work space */
    double *W;            /* M - gamma J */
    double *factors;      /* L inv(D) below the diagonal, inv(D) on it, inv(D) U above it */
} firk_ilu;

/* Borrows the pencil. firk_ilu_free accepts a zeroed or half-built object. */
firk_status firk_ilu_init(firk_ilu *ilu, const firk_pencil *pencil, firk_error *error);
void firk_ilu_free(firk_ilu *ilu);

/* Sets W from the pencil's present values. */
void firk_ilu_assemble(firk_ilu *ilu, double gamma);

/* out = W in */
void firk_ilu_multiply(const firk_ilu *ilu, double *out, const double *in);

/* Factors W. Pivots that vanish are replaced, so this fails only for a zero row, which it names. */
firk_status firk_ilu_factor(firk_ilu *ilu, firk_error *error);

/* out = inv(L U) in; they may be the same. */
void firk_ilu_solve(const firk_ilu *ilu, double *out, const double *in);

#endif
