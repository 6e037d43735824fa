/* A linear solver whose matrix I - gamma J is formed by the program, in a CVLsLinSysFn. */
#include "memory.h"

#include <math.h>
#include <stdlib.h>

/* The program's solver with its own content and operations, but for set-up and solve. */
struct cv_linsys {
    struct _generic_SUNLinearSolver base;
    struct _generic_SUNLinearSolver_Ops ops;
    cv_memory *mem;
    N_Vector scratch[3];
    double t; /* where the program last renewed its Jacobian */
};

static int set_up(SUNLinearSolver self, SUNMatrix unused)
{
    cv_linsys *linsys = (cv_linsys *)self;
    cv_memory *mem = linsys->mem;
    const cv_linear *linear = &mem->linear;
    N_Vector *tmp = linsys->scratch;
    N_Vector y = NULL, fy = NULL;
    double t = 0, gamma = 0;

    (void)unused;
    if (firk_get_linearization(mem->solver, &t, &y, &fy, &gamma) != FIRK_OK)
        return -1;

    const sunbooleantype jok = mem->progress.counts.jacobians > 0 && t == linsys->t;
    sunbooleantype jcur = !jok;
    const int flag = linear->system(t, y, fy, linear->matrix, jok, &jcur, gamma, mem->user_data,
                                    tmp[0], tmp[1], tmp[2]);

    CV_TRY(cv_jacobian_returned(mem, flag));
    mem->progress.counts.jacobians += jcur || !jok;
    linsys->t = t;
    return SUNLinSolSetup(linear->solver, linear->matrix);
}

static int solve(SUNLinearSolver self, SUNMatrix unused, N_Vector x, N_Vector b, double tolerance)
{
    const cv_linear *linear = &((cv_linsys *)self)->mem->linear;

    (void)unused;
    return SUNLinSolSolve(linear->solver, linear->matrix, x, b, tolerance);
}

SUNLinearSolver cv_linsys_wrap(cv_memory *mem)
{
    if (!mem->linsys)
        mem->linsys = calloc(1, sizeof *mem->linsys);

    cv_linsys *linsys = mem->linsys;

    for (int i = 0; i < 3; i++)
        if (!linsys || !cv_reserve(&linsys->scratch[i], mem->state))
            return NULL;
    linsys->mem = mem;
    linsys->t = NAN;
    linsys->ops = *mem->linear.solver->ops;
    linsys->ops.setup = set_up;
    linsys->ops.solve = solve;
    linsys->base = *mem->linear.solver;
    linsys->base.ops = &linsys->ops;
    return &linsys->base;
}

void cv_linsys_destroy(cv_linsys *linsys)
{
    for (int i = 0; linsys && i < 3; i++)
        cv_release(&linsys->scratch[i]);
    free(linsys);
}
