/* Incomplete LU factors of a level, for four shifts at once. */
#ifndef FIRK_LINEAR_MULTIGRID_SMOOTHER_H
#define FIRK_LINEAR_MULTIGRID_SMOOTHER_H

#include "linear/multigrid/level.h"

/* How the pivots account for the products l u of an elimination, each as a share of them. */
typedef struct {
    float diagonal; /* those on the diagonal: 1 for ILU, and 0 for symmetric Gauss-Seidel */
    float alike;    /* others of two entries of one sign: 1 makes the factors exact for constants */
    float opposed;  /* and of unlike signs, which could make the smoother diverge */
} firk_pivot_rule;

/* Overwrites x. */
void firk_smoother_factor(const firk_level *level, const firk_quad *sigma, firk_pivot_rule rule);

/* x += inv(L U) (b - A x). Overwrites scratch, which may be b. NULL for that stands for x = 0. */
void firk_smooth(const firk_level *level, const firk_quad *sigma, firk_quad *scratch);

/* out = b - A x */
void firk_level_residual(const firk_level *level, const firk_quad *sigma, firk_quad *out);

#endif
