/* M - gamma J by rows: its products, and its incomplete LU factors without fill. */
#ifndef FIRK_LINEAR_ILU_H
#define FIRK_LINEAR_ILU_H

#include "jacobian/pencil.h"

typedef struct {
    const firk_pencil *pencil;
    firk_pattern rows;
    int *source, *diagonal; /* each entry's place in the pencil; each row's diagonal entry */
    int *place;             /* work space */
    double *W;              /* M - gamma J */
    double *factors;        /* L D^-1 below the diagonal, D^-1 on it, D^-1 U above it */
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
