/* Drives the user's SUNLinearSolver for M - gamma J, in the way that CVODE does. */
#ifndef FIRK_LINEAR_ITERATIVE_USER_SOLVER_H
#define FIRK_LINEAR_ITERATIVE_USER_SOLVER_H

#include "linear/iterative/gmres.h"
#include "linear/iterative/linearization.h"

typedef struct {
    firk_linearization *W;
    SUNLinearSolver solver;
    SUNLinearSolver_Type type;
    SUNMatrix matrix; /* what the solver is given, or NULL */
    SUNMatrix saved;  /* J, where there is no pencil to hold it */
    N_Vector x, b, weights;
    double weight_size; /* their root mean square, for a solver that takes no weights */
    firk_block work;
    bool initialized;
    int revision;       /* of the pattern that it was initialized for */
    int sides;          /* on which it has preconditioned: SUN_PREC_LEFT, _RIGHT, both or none */
    firk_status status; /* of the callbacks, which the solver sees only as a sign */
} firk_user_solver;

/* Borrows W. The second accepts a zeroed or half-built object. */
firk_status firk_user_solver_init(firk_user_solver *user, firk_linearization *W);
void firk_user_solver_free(firk_user_solver *user);

/* Takes J at W's point, if the solver needs a matrix that no pencil holds. */
firk_status firk_user_solver_update(firk_user_solver *user);

/* Sets the solver up for W's gamma. */
firk_status firk_user_solver_setup(firk_user_solver *user);

/* Sets the weights of the solves that follow. */
firk_status firk_user_solver_weigh(firk_user_solver *user, firk_block weights);

/* As firk_gmres_solve. x may be b. The residual is 0 if the solver is content with it. */
firk_status firk_user_solver_solve(firk_user_solver *user, firk_block x, firk_block b,
                                   double tolerance, int restarts, firk_gmres_report *report);

#endif
