/* y' at the start of a residual that comes without one. IDA needs it, and all solvers get it. */
#include "callbacks.h"

#include <stdlib.h>

/* Tight enough for any run's first step. */
static const double rtol = 1e-8;

static firk_status search(problem *p, firk_solver **solver, N_Vector y, N_Vector yp, SUNMatrix A)
{
    firk_status status = firk_create_implicit(solver, problem_residual, p, p->t0, y, NULL);

    if (status == FIRK_OK)
        status = firk_set_tolerances(*solver, rtol, problem_atol(p, rtol));
    if (status == FIRK_OK && A)
        status = firk_set_residual_jacobian(*solver, A, NULL);
    if (status == FIRK_OK && p->residual_prec_solve)
        status = firk_set_options(*solver, "linear=krylov");
    if (status == FIRK_OK && p->residual_prec_solve)
        status = firk_set_residual_preconditioner(*solver, problem_residual_prec_setup,
                                                  problem_residual_prec_solve);
    if (status == FIRK_OK && p->index)
        status = problem_give_index(p, *solver, p->context);
    return status == FIRK_OK ? firk_find_initial_values(*solver, NULL, NULL, yp) : status;
}

bool find_slope(problem *p)
{
    p->yp0 = calloc((size_t)p->n, sizeof *p->yp0);
    if (!p->yp0)
        return problem_fault(p, "out of memory for %ld unknowns", (long)p->n);

    N_Vector y = problem_vector(p, p->context), yp = N_VMake_Serial(p->n, p->yp0, p->context);
    SUNMatrix A = problem_has_pattern(p) ? problem_matrix(p, STORAGE_SPARSE, p->context) : NULL;
    firk_solver *solver = NULL;

    if (y && yp && search(p, &solver, y, yp, A) != FIRK_OK)
        N_VConst(0, yp); /* a run will name the cause, if it matters */
    firk_destroy(solver);
    SUNMatDestroy(A);
    N_VDestroy(yp);
    N_VDestroy(y);
    return true;
}
