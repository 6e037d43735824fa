/*
 * A linear solver whose matrix I - gamma J is formed by the program, in a CVLsLinSysFn. firk gets a
 * matrix that holds nothing, and a Jacobian callback that only notes that a new J is wanted.
 */
#include "memory.h"

#include <stdlib.h>

/* The program's solver with its own content and operations, but for set-up and solve. */
struct cv_linsys {
    struct _generic_SUNLinearSolver solver;
    struct _generic_SUNLinearSolver_Ops solver_ops;
    struct _generic_SUNMatrix hollow;
    struct _generic_SUNMatrix_Ops hollow_ops;
    cv_memory *mem;
    N_Vector scratch[3];
    bool jacobian_ok;
};

static SUNMatrix_ID hollow_id(SUNMatrix A)
{
    (void)A;
    return SUNMATRIX_CUSTOM;
}

static SUNMatrix hollow_clone(SUNMatrix A)
{
    return A;
}

static void hollow_destroy(SUNMatrix A)
{
    (void)A;
}

static int hollow_zero(SUNMatrix A)
{
    (void)A;
    return 0;
}

static int hollow_copy(SUNMatrix from, SUNMatrix to)
{
    (void)from, (void)to;
    return 0;
}

static int hollow_shift(double c, SUNMatrix A)
{
    (void)c, (void)A;
    return 0;
}

static int want_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    (void)t, (void)y, (void)fy, (void)J, (void)tmp1, (void)tmp2, (void)tmp3;
    ((cv_memory *)data)->linsys->jacobian_ok = false;
    return 0;
}

static int set_up(SUNLinearSolver self, SUNMatrix hollow)
{
    cv_linsys *linsys = (cv_linsys *)self;
    cv_memory *mem = linsys->mem;
    const cv_linear *linear = &mem->linear;
    N_Vector *tmp = linsys->scratch;
    N_Vector y = NULL, fy = NULL;
    double t = 0, gamma = 0;

    (void)hollow;
    if (firk_get_linearization(mem->solver, &t, &y, &fy, &gamma) != FIRK_OK)
        return -1;
    SUN_TRY(firk_cv_prime(mem, t, y, tmp[0]));

    const sunbooleantype jok = linsys->jacobian_ok;
    sunbooleantype jcur = !jok;
    const int flag = linear->system(t, y, fy, linear->matrix, jok, &jcur, gamma, mem->user_data,
                                    tmp[0], tmp[1], tmp[2]);

    SUN_TRY(sun_jacobian_returned(mem, flag));
    if (jcur || !jok) {
        mem->progress.counts.jacobians++;
        sun_note_renewal(mem, t);
    }
    linsys->jacobian_ok = true;
    return SUNLinSolSetup(linear->solver, linear->matrix);
}

static int solve(SUNLinearSolver self, SUNMatrix hollow, N_Vector x, N_Vector b, double tolerance)
{
    const cv_linear *linear = &((cv_linsys *)self)->mem->linear;

    (void)hollow;
    return SUNLinSolSolve(linear->solver, linear->matrix, x, b, tolerance);
}

bool firk_cv_linsys_wrap(cv_memory *mem, cv_algebra *algebra)
{
    if (!mem->linsys)
        mem->linsys = calloc(1, sizeof *mem->linsys);

    cv_linsys *linsys = mem->linsys;

    for (int i = 0; i < 3; i++)
        if (!linsys || !firk_sun_reserve(&linsys->scratch[i], mem->state))
            return false;
    linsys->mem = mem;
    linsys->jacobian_ok = false;
    linsys->solver_ops = *mem->linear.solver->ops;
    linsys->solver_ops.setup = set_up;
    linsys->solver_ops.solve = solve;
    linsys->solver = *mem->linear.solver;
    linsys->solver.ops = &linsys->solver_ops;
    linsys->hollow_ops = (struct _generic_SUNMatrix_Ops){.getid = hollow_id,
                                                         .clone = hollow_clone,
                                                         .destroy = hollow_destroy,
                                                         .zero = hollow_zero,
                                                         .copy = hollow_copy,
                                                         .scaleaddi = hollow_shift};
    linsys->hollow.ops = &linsys->hollow_ops;
    linsys->hollow.sunctx = mem->context;
    *algebra = (cv_algebra){&linsys->solver, &linsys->hollow, want_jacobian};
    return true;
}

void firk_cv_linsys_destroy(cv_linsys *linsys)
{
    for (int i = 0; linsys && i < 3; i++)
        firk_sun_release(&linsys->scratch[i]);
    free(linsys);
}
