/* The whole Newton matrix of a tableau, with blocks delta_ij M - h A_ij J_i, for any A. */
#ifndef FIRK_LINEAR_KRONECKER_H
#define FIRK_LINEAR_KRONECKER_H

#include "linear/linear.h"

typedef struct firk_kronecker firk_kronecker;

/* Borrows the model and A (s x s, by rows). Needs a direct back end of firk's own. */
firk_status firk_kronecker_create(firk_kronecker **kronecker, firk_model *model,
                                  const firk_linear_settings *settings, int s, const double *A);
void firk_kronecker_destroy(firk_kronecker *kronecker);

/* The name of the back end, once there has been an update. */
const char *firk_kronecker_name(const firk_kronecker *kronecker);

/* Makes the next update recheck the matrix, as firk_linear_update does when asked. */
void firk_kronecker_recheck(firk_kronecker *kronecker);

/* Takes J_stage at the point; a negative stage means all of them. */
firk_status firk_kronecker_update(firk_kronecker *kronecker, int stage, const firk_point *point);

firk_status firk_kronecker_factor(firk_kronecker *kronecker, double h);

/* Overwrites the s columns of r with the solution. */
firk_status firk_kronecker_solve(firk_kronecker *kronecker, firk_block r);

#endif
