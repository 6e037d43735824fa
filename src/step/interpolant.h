/* The interpolant of one step. */
#ifndef FIRK_STEP_INTERPOLANT_H
#define FIRK_STEP_INTERPOLANT_H

#include "base/space.h"

/*
 * p(t_end + (tau - 1) h) = u + sum_k a_k (P_k(2 tau - 1) - 1) for k = 1, ..., degree, with the
 * Legendre polynomials P_k and the state u at the end of the step. Starts out zeroed.
 */
typedef struct {
    double t_end, h;
    int degree;
    int capacity; /* the columns of a */
    firk_block a;
} firk_interpolant;

/* Makes room for a degree, keeping the coefficients. */
firk_status firk_interpolant_reserve(firk_interpolant *p, const firk_space *space, int degree,
                                     firk_error *error);
void firk_interpolant_free(firk_interpolant *p);

/* out = the k-th derivative at t, for 0 <= k <= degree. At t_end the value is exactly u. */
void firk_interpolant_evaluate(const firk_interpolant *p, const firk_space *space, firk_block u,
                               double t, int k, firk_block out);

/* The k-th derivatives of P_j(2 tau - 1) with respect to tau, for j = 1, ..., degree. */
void firk_legendre_row(int degree, double tau, int k, double *row);

#endif
