/* What the integrator knows of a built-in method beyond its tableau. Computed at build time. */
#ifndef FIRK_METHOD_SCHEME_H
#define FIRK_METHOD_SCHEME_H

#include "method/tableau.h"

/* Matrices are stored by rows. x holds the stage slopes, and z stands for h J. */
typedef struct {
    firk_tableau tableau;
    int order;
    bool stiffly_accurate; /* the last stage value is the result */
    double at_infinity;    /* the stability function there */

    /*
     * inv(A) = T L inv(T), where L has a block for each eigenvalue re + i im with im >= 0: 1 x 1 if
     * it is real, and 2 x 2 if not. They are sorted by im.
     */
    int shifts;
    const double *re, *im;
    const double *T, *T_inverse, *A_inverse;
    const double *T_slopes; /* inv(A) T */

    /*
     * With r = inv(L - z) (spread d), the two rows of `filters` r are a low-pass and a high-pass
     * filter of d. Both tend to -d / z; at z = 0 they are d / re[0] and O(z^(s-1)).
     */
    const double *spread, *filters;

    /*
     * tau S inv(I - L) inv(S) is near A, with S unit upper and L strictly lower triangular.
     * G = (I - L) inv(S) A / tau. Beyond FIRK_MAX_ONE_LEVEL_STAGES, tau is 0.
     */
    double tau;
    const double *S, *L, *G;

    /* The interpolant p on [0, 1] through the step's start, its stage values and its end. */
    int degree;
    int error_order;          /* its error is O(h^error_order) */
    const double *legendre;   /* degree x s: its Legendre coefficients from x */
    const double *end_slopes; /* 2 x s: p'(0) and p'(1) from x */
    double defect_to_error;   /* its largest error over its defect at the ends, without stiffness */
    double worst_point;       /* where its error peaks for stiff components */
} firk_scheme;

/* By family and stage count. An entry with tableau.s = 0 does not exist. */
extern const firk_scheme firk_schemes[FIRK_FAMILIES][FIRK_MAX_BUILTIN_STAGES + 1];

#endif
