/*
 * What every solver gets for GMRES, as CVODE-style callbacks whose user data is the trial: the
 * preconditioner that the trial names, and the problem's own product J v if it has one.
 */
#ifndef FIRK_SOLVERS_KRYLOV_H
#define FIRK_SOLVERS_KRYLOV_H

#include "solvers/solver.h"

/* Why the preconditioner cannot run on this machine, or NULL. */
const char *preconditioner_missing(algebra choice);

/* Loads and prepares it, in the process that will use it. */
bool start_preconditioner(algebra choice);

/* Why the preconditioner does not suit the problem, or NULL. */
const char *preconditioner_objection(algebra choice, const problem *p);

/* Returns false when there is no memory. Closing is harmless if it was never opened. */
bool open_preconditioner(trial *t);
void close_preconditioner(trial *t);

/* Counts its own Jacobians and factorizations in the trial's work. f may be NULL. */
int preconditioner_setup(double t, N_Vector y, N_Vector f, sunbooleantype jok, sunbooleantype *jcur,
                         double gamma, void *data);
int preconditioner_solve(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data);

/* The same for a residual, whose preconditioner is always its own. */
int residual_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data);
int residual_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                        double cj, double delta, void *data);

/* problem_times, with its time counted. */
int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                   N_Vector tmp);

#endif
