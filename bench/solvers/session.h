/* firk, told all that there is to know of a problem. */
#ifndef FIRK_SOLVERS_SESSION_H
#define FIRK_SOLVERS_SESSION_H

#include "problems/callbacks.h"

#include <firk/firk.h>

typedef enum {
    JACOBIAN_ANALYTIC,
    JACOBIAN_PATTERN, /* firk gets the pattern alone */
    JACOBIAN_NONE
} jacobian_source;

typedef struct {
    const problem *p;
    firk_solver *solver;
    SUNMatrix J, M;
} session;

/* Starts from y, and borrows p. The session must be closed even after a failure. */
firk_status open_session(session *s, problem *p, N_Vector y, storage format,
                         jacobian_source source);

/* For linear=krylov: the problem's preconditioner, and its product if it has no Jacobian. */
firk_status give_own_products(const session *s);

/* Before and after the run of a problem with derivatives. `work` is overwritten. */
firk_status ask_for_derivatives(const session *s, bool by_differences);
firk_status read_derivatives(const session *s, N_Vector work, double *results);

/* The cause of a failure of open_session or of the solver. */
const char *session_message(const session *s);

void close_session(session *s);

#endif
