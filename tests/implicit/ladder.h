/*
 * A ladder of nonlinear capacitors, with a voltage v_k and an algebraic z_k in each cell. With
 * g_k = cos(t + k) and e = v - g, the solution of
 *
 *     (1 + v_k^2) v_k' = (1 + g_k^2) g_k' - 10^k e_k + e_(k-1) + z_k - g_k^2,
 *     z_k^3 + z_k = v_k^6 + v_k^2
 *
 * is v = g and z = g^2.
 */
#ifndef FIRK_TESTS_IMPLICIT_LADDER_H
#define FIRK_TESTS_IMPLICIT_LADDER_H

#include "support/context.h"
#include "support/testing.h"

#include <firk/implicit.h>

enum {
    CELLS = 6,
    UNKNOWNS = 2 * CELLS
};

/* The vectors may be serial, or many-vectors of one serial vector. */
double *numbers_of(N_Vector v);

int ladder_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data);
/* Fills a dense or band matrix, or a sparse one by rows, which it enlarges. */
int ladder_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                    void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);
int ladder_times(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector Av, double cj,
                 void *data, N_Vector tmp1, N_Vector tmp2);
/* With the diagonal of A. */
int ladder_precondition(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                        double cj, double delta, void *data);

/* Writes the k-th derivative of the solution, for k = 0 or 1. */
void ladder_solution(double t, int k, N_Vector y);
/* The largest difference from it. */
double ladder_error(double t, int k, N_Vector y);

#define OK(solver, call) ck_assert_msg((call) == FIRK_OK, "%s", firk_message(solver))

#endif
