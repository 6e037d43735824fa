/*
 * The adjoint system of M y' = f for the cost G = integral of g, as a backward solver sees it:
 *
 *     M' lambda' = -J' lambda - g_y,        q' = -(lambda' f_p + g_p),
 *
 * where a prime on a matrix transposes it. From zeros at the end, dG/dy(t) = M' lambda(t), and
 * dG/dp = q at the start. q is kept in units of the parameters' scales.
 */
#ifndef FIRK_SENSITIVITY_ADJOINT_H
#define FIRK_SENSITIVITY_ADJOINT_H

#include "sensitivity/linearisation.h"

/* Starts out zeroed, but for the first three. */
typedef struct {
    firk_companion *c; /* of the forward solver, which gets all messages */
    firk_cost_fn integrand;
    firk_parameter_product_fn product;

    firk_linearisation linearisation;
    firk_solver *backward;
    SUNMatrix matrix;
    N_Vector lambda, q; /* q is NULL if no gradient by the parameters is wanted */
    double *unused;     /* takes a cost's by_p where that is not wanted */
    firk_block work;    /* one column */
    firk_status fault;  /* of the latest callback that failed */
} firk_adjoint;

/* Makes the backward solver, at zeros. */
firk_status firk_adjoint_init(firk_adjoint *a, double t, bool with_parameters);
void firk_adjoint_free(firk_adjoint *a);

/* Calls the integrand or a term of the cost at a point. */
firk_status firk_call_cost(firk_adjoint *a, firk_cost_fn cost, int k,
                           const firk_linear_point *point, firk_block by_y, double *by_p);

/* Fills the point's forcing with g_y. */
firk_status firk_need_forcing(firk_adjoint *a, firk_linear_point *point);

/* Gives the forward solver the message for a failure of the backward one. */
firk_status firk_adjoint_check(firk_adjoint *a, firk_status status);

#endif
