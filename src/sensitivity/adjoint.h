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

enum {
    FIRK_ADJOINT_PRODUCT_COLUMNS =
        5, /* of the work block, that any callback's call may overwrite */
    FIRK_ADJOINT_COLUMNS = 10
};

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
    firk_block work;
    firk_status fault; /* of the latest callback that failed */
    double announced;  /* the time of the point that the user's products know */

    firk_mass_solver *mass_solver; /* these two are made when a term needs them */
    firk_linear *linear;
} firk_adjoint;

/* Makes the backward solver, at zeros. */
firk_status firk_adjoint_init(firk_adjoint *a, double t, bool with_parameters);
void firk_adjoint_free(firk_adjoint *a);

/* Calls the integrand or a term of the cost at a point. */
firk_status firk_call_cost(firk_adjoint *a, firk_cost_fn cost, int k,
                           const firk_linear_point *point, firk_block by_y, double *by_p);

/* Fills the point's forcing with g_y. */
firk_status firk_need_forcing(firk_adjoint *a, firk_linear_point *point);

/* The point at t, ready for products with J' and with its forcing. */
firk_status firk_linearise_at(firk_adjoint *a, double t, firk_linear_point **point);

/* out_k = <lambda, df/dp_k> */
firk_status firk_parameter_product(firk_adjoint *a, const firk_linear_point *point, N_Vector lambda,
                                   double *out);

/* What a callback of the backward solver returns for a status of the forward one. */
int firk_adjoint_flag(firk_adjoint *a, firk_status status);

/* Gives the forward solver the message for a failure of the backward one. */
firk_status firk_adjoint_check(firk_adjoint *a, firk_status status);

/* transposed.c */

/* These give the backward solver the user's transposed callbacks, and a mass without entries. */
firk_status firk_use_transposed(firk_adjoint *a);
firk_status firk_use_mass_operator(firk_adjoint *a);

/* In place of firk_need_jacobian. */
firk_status firk_need_products(firk_adjoint *a, firk_linear_point *point);

/* out = J' v, by the callback or the point's matrix. */
firk_status firk_transposed_times(firk_adjoint *a, const firk_linear_point *point, N_Vector v,
                                  N_Vector out);

/* term.c */

/* Sets lambda from w = dG/dy, which it overwrites, and may add to by_p. */
firk_status firk_adjoint_jump(firk_adjoint *a, firk_block w, double *by_p);

/* Moves lambda onto its algebraic equations, if it has any. */
firk_status firk_adjoint_settle(firk_adjoint *a);

#endif
