/* The setters that only CVODE has, but for those of the linear algebra. */
#include "memory.h"

int CVodeSetNonlinearSolver(void *cvode_mem, SUNNonlinearSolver NLS)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!NLS || !NLS->ops->gettype || !NLS->ops->solve || !NLS->ops->setsysfn)
        return sun_fail(mem, CV_ILL_INPUT, __func__, "the solver is NULL or lacks an operation");
    mem->fixed_point = NLS->ops->gettype(NLS) == SUNNONLINEARSOLVER_FIXEDPOINT;
    mem->needs_no_linear_solver = !NLS->ops->setlsolvefn;
    return sun_changed(mem, SUN_STALE_LINEAR);
}

int CVodeSetMonitorFn(void *cvode_mem, CVMonitorFn fn)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->monitor = fn;
    return sun_changed(mem, SUN_STALE_HOOKS);
}

int CVodeSetMonitorFrequency(void *cvode_mem, long int nst)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (nst < 0)
        return sun_fail(mem, CV_ILL_INPUT, __func__, "the number of steps is negative");
    mem->monitor_period = nst;
    return sun_changed(mem, SUN_STALE_HOOKS);
}

int CVodeSetProjFn(void *cvode_mem, CVProjFn pfun)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!pfun)
        return sun_fail(mem, CV_ILL_INPUT, __func__, "the projection function is NULL");
    if (!mem->project)
        mem->projection_period = 1;
    mem->project = pfun;
    return sun_changed(mem, SUN_STALE_HOOKS);
}

int CVodeSetProjFrequency(void *cvode_mem, long int proj_freq)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(cv_need_projection(mem, __func__));
    mem->projection_period = proj_freq < 0 ? 1 : proj_freq;
    return sun_changed(mem, SUN_STALE_HOOKS);
}

int CVodeSetEpsProj(void *cvode_mem, sunrealtype eps)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(cv_need_projection(mem, __func__));
    mem->projection_tolerance = eps;
    return CV_SUCCESS;
}
