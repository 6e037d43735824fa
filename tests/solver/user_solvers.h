/* A SUNLinearSolver of each kind that a user may bring. */
#ifndef FIRK_TESTS_SOLVER_USER_SOLVERS_H
#define FIRK_TESTS_SOLVER_USER_SOLVERS_H

#include "solver/fixture.h"

typedef enum {
    NO_SOLVER,
    USER_DENSE,
    USER_BAND,
    USER_KLU,
    USER_GMRES,
    USER_FGMRES,
    USER_BICGSTAB,
    USER_TFQMR,
    USER_SWEEPS, /* iterates on a matrix */
    USER_EMBEDDED
} solver_kind;

/*
 * Those that need a matrix take the run's first. The last two are for at most 4 unknowns and M = I,
 * and need a Jacobian with a dominant diagonal, which the embedded one gets from r->jacobian.
 */
SUNLinearSolver user_solver(run *r, solver_kind kind);

#endif
