/*
 * CVDiag. A diagonal alone can make Newton's method stall unnoticed where J is not diagonal, so
 * here it preconditions firk's GMRES, which ends after one iteration where J is.
 */
#include "memory.h"

#include <cvodes/cvodes_diag.h>

/* D = (f(y + d) - f(y)) / d for d = 1 / weights, which is exact for a diagonal J. */
int firk_cv_diagonal_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data)
{
    cv_memory *mem = data;
    N_Vector D = mem->diagonal, work = mem->work;

    *jcur = !jok;
    if (jok)
        return 0;
    firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, work);
    N_VInv(work, work);
    N_VLinearSum(1, y, 1, work, work);
    mem->progress.counts.difference_evals++;

    const int flag = firk_cv_rhs(t, work, D, mem);

    mem->linear.jacobian_flag = flag < 0   ? CVDIAG_RHSFUNC_UNRECVR
                                : flag > 0 ? CVDIAG_RHSFUNC_RECVR
                                           : CVDIAG_SUCCESS;
    SUN_TRY(sun_returned(mem, flag, CV_LSETUP_FAIL));
    firk_get_vector(mem->solver, FIRK_ERROR_WEIGHTS, work);
    N_VLinearSum(1, D, -1, fy, D);
    N_VProd(D, work, D);

    /* Only entries that damp are kept, so that 1 - gamma D >= 1. */
    N_VAbs(D, work);
    N_VLinearSum(0.5, D, gamma > 0 ? -0.5 : 0.5, work, D);
    return 0;
}

int firk_cv_diagonal_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data)
{
    const cv_memory *mem = data;

    (void)t, (void)y, (void)fy, (void)delta, (void)side;
    N_VScale(-gamma, mem->diagonal, mem->work);
    N_VAddConst(mem->work, 1, mem->work);
    N_VDiv(r, mem->work, z);
    return 0;
}

int CVDiag(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_linear_handle(mem, __func__));
    if (!mem->solver)
        return sun_fail_in("CVDIAG", mem, CVDIAG_ILL_INPUT, __func__, "CVodeInit must come first");
    if (!firk_sun_reserve(&mem->diagonal, mem->state) || !firk_sun_reserve(&mem->work, mem->state))
        return sun_fail_in("CVDIAG", mem, CVDIAG_MEM_FAIL, __func__, "no memory for the diagonal");
    sun_detach_linear(mem);
    mem->linear.diagonal = true;
    return CVDIAG_SUCCESS;
}

int CVDiagGetWorkSpace(void *cvode_mem, long int *lenrwLS, long int *leniwLS)
{
    return CVodeGetLinWorkSpace(cvode_mem, lenrwLS, leniwLS);
}

int CVDiagGetNumRhsEvals(void *cvode_mem, long int *nfevalsLS)
{
    return CVodeGetNumLinRhsEvals(cvode_mem, nfevalsLS);
}

int CVDiagGetLastFlag(void *cvode_mem, long int *flag)
{
    return CVodeGetLastLinFlag(cvode_mem, flag);
}
