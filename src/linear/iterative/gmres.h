/* Restarted GMRES, in a weighted inner product. */
#ifndef FIRK_LINEAR_ITERATIVE_GMRES_H
#define FIRK_LINEAR_ITERATIVE_GMRES_H

#include "base/space.h"

typedef struct firk_gmres firk_gmres;

/* out = A in, for one column. */
typedef firk_status (*firk_operator_fn)(void *context, firk_block out, firk_block in);

typedef struct {
    int iterations;
    double residual; /* its weighted root mean square; HUGE_VAL after a breakdown */
} firk_gmres_report;

/*
 * Borrows all its arguments. *gmres is NULL after a failure. If A is `near_identity`, as it is with
 * a preconditioner, a short solve ends with the step x += b - A x. That takes no product, and
 * removes most of the rough error, which the integrator would mistake for its own.
 */
firk_status firk_gmres_create(firk_gmres **gmres, const firk_space *space, firk_operator_fn apply,
                              void *context, bool near_identity, firk_error *error);
void firk_gmres_destroy(firk_gmres *gmres);

/*
 * Improves x = 0 until the weighted root mean square of b - A x is below the tolerance, or the
 * iteration breaks down or has restarted `restarts` times. Without a block of weights, all are 1. x
 * may be b. Fails only if the operator does.
 */
firk_status firk_gmres_solve(firk_gmres *gmres, firk_block x, firk_block b, firk_block weights,
                             double tolerance, int restarts, firk_gmres_report *report);

#endif
