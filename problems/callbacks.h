/* A problem as SUNDIALS's serial vectors, matrices and callbacks, which firk shares. */
#ifndef FIRK_PROBLEMS_CALLBACKS_H
#define FIRK_PROBLEMS_CALLBACKS_H

#include "problem.h"

#include <nvector/nvector_serial.h>
#include <sundials/sundials_matrix.h>

/* The constructors return NULL when there is no memory. */

SUNContext problem_context(void);

/* Holds the initial state. */
N_Vector problem_vector(const problem *p, SUNContext context);

/* A zero matrix with room for the Jacobian; a sparse one is by rows. */
SUNMatrix problem_matrix(const problem *p, storage format, SUNContext context);

/* Holds M, for a problem that has one. */
SUNMatrix problem_mass(const problem *p, storage format, SUNContext context);

/* Writes into a matrix made by problem_matrix, or into a clone of one. */
entries problem_entries(SUNMatrix A);

/* The user data of these is the problem. */
int problem_rhs(double t, N_Vector y, N_Vector f, void *data);
int problem_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3);

#endif
