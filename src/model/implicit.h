/*
 * A model given as F(t, y, y') = 0. Near a point it is M y' = f with M = dF/dy' and J = -dF/dy, and
 * A = cj M - J is the matrix that its callbacks know.
 */
#ifndef FIRK_MODEL_IMPLICIT_H
#define FIRK_MODEL_IMPLICIT_H

#include "model/model.h"

struct firk_implicit {
    firk_residual_fn residual;
    firk_point point;    /* a copy of the one at which products are taken */
    firk_block r;        /* F there */
    firk_block diagonal; /* of M there, if that is all of M */
    enum {
        FIRK_MASS_UNSEEN,
        FIRK_MASS_DIAGONAL,
        FIRK_MASS_GENERAL
    } mass;
    firk_block work;  /* two columns, and the owner of all the above */
    double announced; /* the cj that the user's products know at this point, or 0 */
};

/* Gives a model with a space this residual, and a mass that stands for dF/dy'. */
firk_status firk_model_set_residual(firk_model *model, firk_residual_fn residual);
void firk_implicit_destroy(firk_implicit *implicit);

/* Calls the user's Jacobian on their matrix as it is, with three columns of work space. */
firk_status firk_implicit_jacobian(firk_model *model, const firk_point *point, double cj,
                                   firk_block work);

/* Copies the point for the four functions below. */
void firk_implicit_move(firk_model *model, const firk_point *point);

/* out = M in, from the latest pencil or else from differences of F. */
firk_status firk_implicit_mass_times(firk_model *model, firk_block out, firk_block in);

/* out = (M - gamma J) in, without a matrix. */
firk_status firk_implicit_times(firk_model *model, double gamma, firk_block out, firk_block in);

/* The user's preconditioner, as one for M - gamma J = gamma A. These return its flag. */
int firk_implicit_prec_setup(firk_model *model, double gamma);
int firk_implicit_prec_solve(firk_model *model, double gamma, N_Vector out, N_Vector in,
                             double delta);

#endif
