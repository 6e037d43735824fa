/* The setters that all integrators have, but for those of the linear algebra. */
#include "package.h"

#include <math.h>
#include <stdlib.h>

/* The most that firk can be told to allow. */
static const int most_failures = 1000000;

static int accept_tolerances(sun_memory *mem, firk_status status, const char *function)
{
    SUN_TRY(sun_translate(mem, status, function));
    mem->has_tolerances = true;
    mem->rtol = mem->atol = 0;
    return sun_changed(mem, SUN_STALE_TOLERANCES);
}

int API(SStolerances)(void *handle, sunrealtype reltol, sunrealtype abstol)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_state(mem, __func__));
    if (reltol == 0 && abstol == 0) { /* SUNDIALS objects only when it comes to use them */
        mem->has_tolerances = false;
        return FLAG(SUCCESS);
    }
    SUN_TRY(accept_tolerances(mem, firk_set_tolerances(mem->solver, reltol, abstol), __func__));
    mem->rtol = reltol;
    mem->atol = abstol;
    return FLAG(SUCCESS);
}

int API(SVtolerances)(void *handle, sunrealtype reltol, N_Vector abstol)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_state(mem, __func__));
    return accept_tolerances(mem, firk_set_vector_tolerances(mem->solver, reltol, abstol),
                             __func__);
}

static int call_weights(N_Vector y, N_Vector weights, void *data)
{
    const sun_memory *mem = data;

    return mem->weights(y, weights, mem->user_data);
}

int API(WFtolerances)(void *handle, firk_weights_fn efun)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!efun)
        return sun_fail(mem, FLAG(ILL_INPUT), __func__, "the weight function is NULL");
    mem->weights = efun;
    return accept_tolerances(mem, firk_set_weights(mem->solver, call_weights), __func__);
}

int API(SetUserData)(void *handle, void *user_data)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->user_data = user_data;
    mem->progress.must_probe = true;
    return FLAG(SUCCESS);
}

int API(SetMaxOrd)(void *handle, int maxord)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (maxord <= 0)
        return sun_fail(mem, FLAG(ILL_INPUT), __func__, "the order %d is not positive", maxord);
    mem->max_order = maxord;
    return FLAG(SUCCESS);
}

int API(SetMaxNumSteps)(void *handle, long int mxsteps)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->max_steps = mxsteps;
    return sun_changed(mem, SUN_STALE_LIMITS);
}

int API(SetInitStep)(void *handle, sunrealtype hin)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (!isfinite(hin))
        return sun_fail(mem, FLAG(ILL_INPUT), __func__, "the first step is not finite");
    mem->h_first = hin;
    return sun_changed(mem, SUN_STALE_LIMITS);
}

static int set_step_limits(sun_memory *mem, double h_min, double h_max, const char *function)
{
    if (!isfinite(h_min) || isnan(h_max) || h_min < 0 || h_max < 0)
        return sun_fail(mem, FLAG(ILL_INPUT), function, "a step limit is negative or not a number");
    if (h_max > 0 && h_min > h_max)
        return sun_fail(mem, FLAG(ILL_INPUT), function, "the smallest step exceeds the largest");
    mem->h_min = h_min;
    mem->h_max = isinf(h_max) ? 0 : h_max;
    return sun_changed(mem, SUN_STALE_LIMITS);
}

int API(SetMinStep)(void *handle, sunrealtype hmin)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    return set_step_limits(mem, hmin, mem->h_max, __func__);
}

int API(SetMaxStep)(void *handle, sunrealtype hmax)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    return set_step_limits(mem, mem->h_min, hmax, __func__);
}

int API(SetMaxErrTestFails)(void *handle, int maxnef)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->error_failures.asked = maxnef < most_failures ? maxnef : most_failures;
    return sun_changed(mem, SUN_STALE_FAILURES);
}

int API(SetMaxConvFails)(void *handle, int maxncf)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->solve_failures.asked = maxncf < most_failures ? maxncf : most_failures;
    return sun_changed(mem, SUN_STALE_FAILURES);
}

/*
 * SUNDIALS refuses a time inside its last step. firk's steps reach much further beyond an output,
 * so only a time behind one that the program has been given is refused; the solver goes back for
 * the rest.
 */
int API(SetStopTime)(void *handle, sunrealtype tstop)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (isnan(tstop))
        return sun_fail(mem, FLAG(ILL_INPUT), __func__, "the stop time is not a number");
    if (sun_count(mem, FIRK_STEPS) > 0 && sun_beyond(mem, mem->progress.t_told, tstop))
        return sun_fail(mem, FLAG(ILL_INPUT), __func__, "the stop time %.17g lies behind t = %.17g",
                        tstop, mem->progress.t_told);
    mem->t_stop = tstop;
    mem->stop_armed = true;
    return FLAG(SUCCESS);
}

int API(RootInit)(void *handle, int nrtfn, sun_root_fn g)
{
    sun_memory *mem = handle;
    const int count = nrtfn > 0 ? nrtfn : 0;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (count > 0 && !g)
        return sun_fail(mem, FLAG(ILL_INPUT), __func__, "the root function is NULL");
    if (count == mem->root_count && g == mem->root)
        return FLAG(SUCCESS);
    if (count != mem->root_count) {
        int *arrays = count > 0 ? calloc(2 * (size_t)count, sizeof *arrays) : NULL;

        if (count > 0 && !arrays)
            return sun_fail(mem, FLAG(MEM_FAIL), __func__, "no memory for %d roots", count);
        free(mem->root_directions);
        mem->root_directions = arrays;
        mem->roots_found = arrays ? arrays + count : NULL;
        mem->root_count = count;
    }
    mem->root = g;
    return sun_changed(mem, SUN_STALE_ROOTS);
}

int API(SetRootDirection)(void *handle, int *rootdir)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (mem->root_count == 0 || !rootdir)
        return sun_fail(mem, FLAG(ILL_INPUT), __func__,
                        "there are no root functions or directions");
    for (int i = 0; i < mem->root_count; i++)
        mem->root_directions[i] = (rootdir[i] > 0) - (rootdir[i] < 0);
    return sun_changed(mem, SUN_STALE_ROOTS);
}

int API(SetConstraints)(void *handle, N_Vector constraints)
{
    sun_memory *mem = handle;
    N_Vector copy = NULL;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (constraints) {
        if (!constraints->ops->nvmaxnorm || !constraints->ops->nvconstrmask)
            return sun_fail(mem, FLAG(ILL_INPUT), __func__,
                            "the vector lacks N_VMaxNorm or N_VConstrMask");

        const double largest = N_VMaxNorm(constraints);

        if (largest != 1 && largest != 2)
            return sun_fail(mem, FLAG(ILL_INPUT), __func__,
                            "the entries must be 0, 1, -1, 2 or -2, and not all 0");
        if (!firk_sun_reserve(&copy, constraints))
            return sun_fail(mem, FLAG(MEM_FAIL), __func__, "no memory for the constraints");
        N_VScale(1, constraints, copy);
    }
    firk_sun_release(&mem->constraints);
    mem->constraints = copy;
    return sun_changed(mem, SUN_STALE_CONSTRAINTS);
}

#if FIRK_SUNDIALS_SINCE(6, 5, 1)
int API(ClearStopTime)(void *handle)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->stop_armed = false;
    return FLAG(SUCCESS);
}
#endif

#if FIRK_SUNDIALS_SINCE(7, 6, 0)

/* firk counts a step that breaks a constraint among its failures to converge, and limits those. */
int API(SetMaxNumConstraintFails)(void *handle, int max_fails)
{
    (void)max_fails;
    return sun_need_handle(handle, __func__);
}

static int count_violations(const sun_memory *mem, long *count, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    *count = 0;
    return mem->constraints ? sun_fail(mem, FLAG(ILL_INPUT), function,
                                       "firk keeps no separate counts for constraints; " PREFIX
                                       "GetNumStepSolveFails includes their failures")
                            : FLAG(SUCCESS);
}

int API(GetNumConstraintFails)(void *handle, long int *num_fails_out)
{
    return count_violations(handle, num_fails_out, __func__);
}

int API(GetNumConstraintCorrections)(void *handle, long int *num_corrections_out)
{
    return count_violations(handle, num_corrections_out, __func__);
}

#endif
