/* The latest Jacobian, and when it was taken. */
#include "memory.h"

#if FIRK_SUNDIALS_SINCE(6, 5, 0)

/* Without a matrix, CVODE tells when the preconditioner or the CVLsLinSysFn last renewed its J. */
static sun_moment latest_jacobian(const cv_memory *mem)
{
    sun_moment taken = mem->progress.renewal;

    if (mem->solver && !mem->linear.system && mem->linear.matrix)
        firk_get_jacobian(mem->solver, NULL, &taken.t, &taken.steps);
    return taken;
}

/* As in CVODE, *J is lent, and is NULL where there is none. */
int CVodeGetJac(void *cvode_mem, SUNMatrix *J)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_linear(mem, __func__));
    *J = NULL;

    cv_linear *linear = &mem->linear;

    if (!linear->matrix || linear->system ||
        firk_get_jacobian(mem->solver, NULL, NULL, NULL) != FIRK_OK)
        return CVLS_SUCCESS;
    SUN_TRY(sun_copy_jacobian(mem, __func__));
    *J = linear->lent;
    return CVLS_SUCCESS;
}

int CVodeGetJacTime(void *cvode_mem, sunrealtype *t_J)
{
    SUN_TRY(sun_need_linear(cvode_mem, __func__));
    *t_J = latest_jacobian(cvode_mem).t;
    return CVLS_SUCCESS;
}

int CVodeGetJacNumSteps(void *cvode_mem, long int *nst_J)
{
    SUN_TRY(sun_need_linear(cvode_mem, __func__));
    *nst_J = latest_jacobian(cvode_mem).steps;
    return CVLS_SUCCESS;
}

#endif
