/* A problem as SUNDIALS's serial vectors, matrices and callbacks, which firk shares. */
#ifndef FIRK_PROBLEMS_CALLBACKS_H
#define FIRK_PROBLEMS_CALLBACKS_H

#include "problem.h"

#include <nvector/nvector_serial.h>

/* The constructors return NULL when there is no memory. */

SUNContext problem_context(void);

/* Holds the initial state. */
N_Vector problem_vector(const problem *p, SUNContext context);

/* Holds a residual's y' there. */
N_Vector problem_slope(const problem *p, SUNContext context);

/* Gives the solver the index, of a problem that has one. */
firk_status problem_give_index(const problem *p, firk_solver *solver, SUNContext context);

/* Completes a residual's description with y'. False if there is no memory. */
bool find_slope(problem *p);

/* A zero matrix with room for the Jacobian. A sparse one needs a pattern, and has it by rows. */
SUNMatrix problem_matrix(const problem *p, storage format, SUNContext context);

/* Holds M, for a problem that has one. */
SUNMatrix problem_mass(const problem *p, storage format, SUNContext context);

/* The user data of these is the problem. */
int problem_rhs(double t, N_Vector y, N_Vector f, void *data);
int problem_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data);

/*
 * Fills a zeroed matrix from problem_matrix, or a clone of one; a sparse one gets the pattern.
 * Without a callback it takes differences, for which it needs a pattern.
 */
int problem_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3);
int problem_residual_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                              void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3);

/* For a problem that has a product or a preconditioner. It need not have their set-ups. */
firk_jtimes_setup_fn times_setup_of(const problem *p);
int problem_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                  N_Vector tmp);
int problem_prec_setup(double t, N_Vector y, N_Vector f, sunbooleantype jok, sunbooleantype *jcur,
                       double gamma, void *data);
int problem_prec_solve(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                       double delta, int side, void *data);
int problem_residual_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj,
                                void *data);
int problem_residual_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b,
                                N_Vector z, double cj, double delta, void *data);

/* Vectors for a caller of problem_jacobian that has none to spare. */
typedef struct {
    N_Vector f, tmp[3];
} jacobian_vectors;

/* They must be closed even after a failure. */
bool open_jacobian_vectors(jacobian_vectors *v, N_Vector y);
void close_jacobian_vectors(jacobian_vectors *v);

/* Zeroes J and fills it. f is f(t, y), or NULL to have it evaluated if it may be needed. */
int problem_jacobian_at(const problem *p, double t, N_Vector y, N_Vector f, SUNMatrix J,
                        const jacobian_vectors *v);

#endif
