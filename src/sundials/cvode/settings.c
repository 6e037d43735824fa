/* The setters that have a meaning in firk, but for those of the linear algebra. */
#include "memory.h"

#include <math.h>
#include <stdlib.h>

/* The most that firk can be told to allow. */
static const int most_failures = 1000000;

static int changed(cv_memory *mem, unsigned group)
{
    mem->stale |= group;
    return CV_SUCCESS;
}

static int accept_tolerances(cv_memory *mem, firk_status status, const char *function)
{
    CV_TRY(firk_cv_translate(mem, status, function));
    mem->has_tolerances = true;
    return changed(mem, CV_STALE_TOLERANCES);
}

int CVodeSStolerances(void *cvode_mem, sunrealtype reltol, sunrealtype abstol)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_state(mem, __func__));
    if (reltol == 0 && abstol == 0) { /* CVODE objects only when it comes to use them */
        mem->has_tolerances = false;
        return CV_SUCCESS;
    }
    return accept_tolerances(mem, firk_set_tolerances(mem->solver, reltol, abstol), __func__);
}

int CVodeSVtolerances(void *cvode_mem, sunrealtype reltol, N_Vector abstol)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_state(mem, __func__));
    return accept_tolerances(mem, firk_set_vector_tolerances(mem->solver, reltol, abstol),
                             __func__);
}

static int call_weights(N_Vector y, N_Vector weights, void *data)
{
    const cv_memory *mem = data;

    return mem->weights(y, weights, mem->user_data);
}

int CVodeWFtolerances(void *cvode_mem, CVEwtFn efun)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_state(mem, __func__));
    if (!efun)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the weight function is NULL");
    mem->weights = efun;
    return accept_tolerances(mem, firk_set_weights(mem->solver, call_weights), __func__);
}

int CVodeSetUserData(void *cvode_mem, void *user_data)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->user_data = user_data;
    mem->progress.must_probe = true;
    return CV_SUCCESS;
}

int CVodeSetMaxOrd(void *cvode_mem, int maxord)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (maxord <= 0)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the order %d is not positive", maxord);
    mem->max_order = maxord;
    return CV_SUCCESS;
}

int CVodeSetMaxNumSteps(void *cvode_mem, long int mxsteps)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->max_steps = mxsteps;
    return changed(mem, CV_STALE_LIMITS);
}

int CVodeSetInitStep(void *cvode_mem, sunrealtype hin)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (!isfinite(hin))
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the first step is not finite");
    mem->h_first = hin;
    return changed(mem, CV_STALE_LIMITS);
}

static int set_step_limits(cv_memory *mem, double h_min, double h_max, const char *function)
{
    if (!isfinite(h_min) || isnan(h_max) || h_min < 0 || h_max < 0)
        return cv_fail(mem, CV_ILL_INPUT, function, "a step limit is negative or not a number");
    if (h_max > 0 && h_min > h_max)
        return cv_fail(mem, CV_ILL_INPUT, function, "the smallest step exceeds the largest");
    mem->h_min = h_min;
    mem->h_max = isinf(h_max) ? 0 : h_max;
    return changed(mem, CV_STALE_LIMITS);
}

int CVodeSetMinStep(void *cvode_mem, sunrealtype hmin)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    return set_step_limits(mem, hmin, mem->h_max, __func__);
}

int CVodeSetMaxStep(void *cvode_mem, sunrealtype hmax)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    return set_step_limits(mem, mem->h_min, hmax, __func__);
}

int CVodeSetMaxErrTestFails(void *cvode_mem, int maxnef)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->error_failures.asked = maxnef < most_failures ? maxnef : most_failures;
    return changed(mem, CV_STALE_FAILURES);
}

int CVodeSetMaxConvFails(void *cvode_mem, int maxncf)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->solve_failures.asked = maxncf < most_failures ? maxncf : most_failures;
    return changed(mem, CV_STALE_FAILURES);
}

/*
 * CVODE refuses a time inside its last step. firk's steps reach much further beyond an output, so
 * only a time behind one that the program has been given is refused; CVode goes back for the rest.
 */
int CVodeSetStopTime(void *cvode_mem, sunrealtype tstop)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (isnan(tstop))
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the stop time is not a number");
    if (cv_count(mem, FIRK_STEPS) > 0 && cv_beyond(mem, mem->progress.t_told, tstop))
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the stop time %.17g lies behind t = %.17g",
                       tstop, mem->progress.t_told);
    mem->t_stop = tstop;
    mem->stop_armed = true;
    return CV_SUCCESS;
}

int CVodeSetNonlinearSolver(void *cvode_mem, SUNNonlinearSolver NLS)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (!NLS || !NLS->ops->gettype || !NLS->ops->solve || !NLS->ops->setsysfn)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the solver is NULL or lacks an operation");
    mem->fixed_point = NLS->ops->gettype(NLS) == SUNNONLINEARSOLVER_FIXEDPOINT;
    mem->needs_no_linear_solver = !NLS->ops->setlsolvefn;
    return changed(mem, CV_STALE_LINEAR);
}

int CVodeRootInit(void *cvode_mem, int nrtfn, CVRootFn g)
{
    cv_memory *mem = cvode_mem;
    const int count = nrtfn > 0 ? nrtfn : 0;

    CV_TRY(cv_need_handle(mem, __func__));
    if (count > 0 && !g)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the root function is NULL");
    if (count == mem->root_count && g == mem->root)
        return CV_SUCCESS;
    if (count != mem->root_count) {
        int *arrays = count > 0 ? calloc(2 * (size_t)count, sizeof *arrays) : NULL;

        if (count > 0 && !arrays)
            return cv_fail(mem, CV_MEM_FAIL, __func__, "no memory for %d roots", count);
        free(mem->root_directions);
        mem->root_directions = arrays;
        mem->roots_found = arrays ? arrays + count : NULL;
        mem->root_count = count;
    }
    mem->root = g;
    return changed(mem, CV_STALE_ROOTS);
}

int CVodeSetRootDirection(void *cvode_mem, int *rootdir)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (mem->root_count == 0 || !rootdir)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "there are no root functions or directions");
    for (int i = 0; i < mem->root_count; i++)
        mem->root_directions[i] = (rootdir[i] > 0) - (rootdir[i] < 0);
    return changed(mem, CV_STALE_ROOTS);
}

int CVodeSetConstraints(void *cvode_mem, N_Vector constraints)
{
    cv_memory *mem = cvode_mem;
    N_Vector copy = NULL;

    CV_TRY(cv_need_handle(mem, __func__));
    if (constraints) {
        if (!constraints->ops->nvmaxnorm || !constraints->ops->nvconstrmask)
            return cv_fail(mem, CV_ILL_INPUT, __func__,
                           "the vector lacks N_VMaxNorm or N_VConstrMask");

        const double largest = N_VMaxNorm(constraints);

        if (largest != 1 && largest != 2)
            return cv_fail(mem, CV_ILL_INPUT, __func__,
                           "the entries must be 0, 1, -1, 2 or -2, and not all 0");
        if (!firk_sun_reserve(&copy, constraints))
            return cv_fail(mem, CV_MEM_FAIL, __func__, "no memory for the constraints");
        N_VScale(1, constraints, copy);
    }
    firk_sun_release(&mem->constraints);
    mem->constraints = copy;
    return changed(mem, CV_STALE_CONSTRAINTS);
}

int CVodeSetMonitorFn(void *cvode_mem, CVMonitorFn fn)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    mem->monitor = fn;
    return changed(mem, CV_STALE_HOOKS);
}

int CVodeSetMonitorFrequency(void *cvode_mem, long int nst)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (nst < 0)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the number of steps is negative");
    mem->monitor_period = nst;
    return changed(mem, CV_STALE_HOOKS);
}

int CVodeSetProjFn(void *cvode_mem, CVProjFn pfun)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_handle(mem, __func__));
    if (!pfun)
        return cv_fail(mem, CV_ILL_INPUT, __func__, "the projection function is NULL");
    if (!mem->project)
        mem->projection_period = 1;
    mem->project = pfun;
    return changed(mem, CV_STALE_HOOKS);
}

int CVodeSetProjFrequency(void *cvode_mem, long int proj_freq)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_projection(mem, __func__));
    mem->projection_period = proj_freq < 0 ? 1 : proj_freq;
    return changed(mem, CV_STALE_HOOKS);
}

int CVodeSetEpsProj(void *cvode_mem, sunrealtype eps)
{
    cv_memory *mem = cvode_mem;

    CV_TRY(cv_need_projection(mem, __func__));
    mem->projection_tolerance = eps;
    return CV_SUCCESS;
}
