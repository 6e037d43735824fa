/*
 * Implicit equations F(t, y, y') = 0. The solver is that of firk.h, with M = dF/dy' and J = -dF/dy,
 * and the rules at the top of that header hold. The callbacks have IDA's signatures and its sign
 * rule, which is that of callbacks.h.
 *
 * Such a solver refuses a mass matrix and the Jacobian, product and preconditioner callbacks of
 * firk.h with FIRK_ERR_UNSUPPORTED, as any other solver does the functions below. firk_interpolate
 * gives its y' at the initial time too.
 */
#ifndef FIRK_IMPLICIT_H
#define FIRK_IMPLICIT_H

#include <firk/firk.h>

#ifdef __cplusplus
extern "C" {
#endif

/* r = F(t, y, yp). */
typedef int (*firk_residual_fn)(double t, N_Vector y, N_Vector yp, N_Vector r, void *user_data);

/* A = dF/dy + cj dF/dy', where r = F(t, y, yp) and cj may be 0. A arrives zeroed. */
typedef int (*firk_residual_jacobian_fn)(double t, double cj, N_Vector y, N_Vector yp, N_Vector r,
                                         SUNMatrix A, void *user_data, N_Vector tmp1, N_Vector tmp2,
                                         N_Vector tmp3);

/* Prepares the products with A that follow, or a preconditioner P ~ A. */
typedef int (*firk_residual_setup_fn)(double t, N_Vector y, N_Vector yp, N_Vector r, double cj,
                                      void *user_data);

/* Av = A v. */
typedef int (*firk_residual_times_fn)(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v,
                                      N_Vector Av, double cj, void *user_data, N_Vector tmp1,
                                      N_Vector tmp2);

/* Solves P z = b to a weighted 2-norm residual of delta. */
typedef int (*firk_residual_solve_fn)(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b,
                                      N_Vector z, double cj, double delta, void *user_data);

/* As firk_create. yp0 is a guess at y', and NULL stands for zeros. */
FIRK_API firk_status firk_create_implicit(firk_solver **solver, firk_residual_fn residual,
                                          void *user_data, double t0, N_Vector y0, N_Vector yp0);

/* As firk_restart, which takes zeros for yp0. */
FIRK_API firk_status firk_restart_implicit(firk_solver *solver, double t0, N_Vector y0,
                                           N_Vector yp0);

/*
 * As firk_set_jacobian. firk's own solvers call it twice at a point, to part M from J. A linear
 * solver of the user's gets A itself, from one call before each of its set-ups.
 */
FIRK_API firk_status firk_set_residual_jacobian(firk_solver *solver, SUNMatrix A,
                                                firk_residual_jacobian_fn jacobian);

/* As firk_set_jacobian_times and firk_set_preconditioner. */
FIRK_API firk_status firk_set_residual_times(firk_solver *solver, firk_residual_setup_fn setup,
                                             firk_residual_times_fn times);
FIRK_API firk_status firk_set_residual_preconditioner(firk_solver *solver,
                                                      firk_residual_setup_fn setup,
                                                      firk_residual_solve_fn solve);

/*
 * Solves F = 0 at the initial time, and writes the result to those of y and yp that are not NULL.
 * Where `known` is 1, y is kept and y' is found; where it is 0, y' is kept and y is found. Either
 * the zeros mark the algebraic variables, or all entries are zero. For a NULL `known`, y moves
 * along the null space of M. If variables of index 2 are declared, the others are first projected
 * onto the constraints. Fails as firk_make_consistent does, and for a declared index 3.
 */
FIRK_API firk_status firk_find_initial_values(firk_solver *solver, N_Vector known, N_Vector y,
                                              N_Vector yp);

#ifdef __cplusplus
}
#endif

#endif
