/* W = M - gamma J at a point, as iterative solvers use it: products and a preconditioner. */
#ifndef FIRK_LINEAR_ITERATIVE_LINEARIZATION_H
#define FIRK_LINEAR_ITERATIVE_LINEARIZATION_H

#include "linear/iterative/ilu.h"
#include "model/jacobian.h"

typedef struct {
    firk_model *model;
    const firk_jacobian *jacobian; /* for products without a callback, or NULL */
    bool use_ilu;
    firk_point point; /* a copy, if has_point */
    bool has_point;
    double gamma;
    firk_block work;

    firk_ilu rows;
    int revision;     /* of the pattern that `rows` was made for */
    bool assembled;   /* rows.W has the present J and gamma */
    bool announced;   /* the user's products know the present point */
    bool saved_is_ok; /* no new Jacobian was asked for since the preconditioner's last set-up */
} firk_linearization;

/* Borrows the model and the Jacobian. The second accepts a zeroed or half-built object. */
firk_status firk_linearization_init(firk_linearization *W, firk_model *model,
                                    const firk_jacobian *jacobian, bool use_ilu);
void firk_linearization_free(firk_linearization *W);

/* Copies the point. `renewed` says that a new Jacobian was asked for there. */
void firk_linearization_move(firk_linearization *W, const firk_point *point, bool renewed);
void firk_linearization_shift(firk_linearization *W, double gamma);

/* Whether products follow the point, rather than a stored Jacobian. */
bool firk_linearization_is_matrix_free(const firk_linearization *W);

/* out = W in, for one column. */
firk_status firk_linearization_apply(firk_linearization *W, firk_block out, firk_block in);

/* Sets up the preconditioner, the user's or the built-in one, if there is any. */
firk_status firk_linearization_prepare(firk_linearization *W);

/* Calls the user's preconditioner. */
firk_status firk_linearization_call_prec(firk_linearization *W, N_Vector out, N_Vector in,
                                         double delta, int side);

/* out = inv(P) in, for one column and one side. There must be a preconditioner. */
firk_status firk_linearization_precondition(firk_linearization *W, firk_block out, firk_block in,
                                            double delta, int side);

/* After a failed solve with right-hand side b: fails if a callback gives NaN, naming it. */
firk_status firk_linearization_diagnose(firk_linearization *W, firk_block b, firk_block scratch,
                                        double delta);

#endif
