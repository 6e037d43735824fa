/* Steering and freeing forward sensitivities. */
#include "common/package/parts.h"

int API(SensToggleOff)(void *handle)
{
    SUN_TRY(sun_need_handle(handle, __func__));
    sun_stop_part(handle, FIRK_SENSITIVITIES, false);
    return FLAG(SUCCESS);
}

void API(SensFree)(void *handle)
{
    sun_memory *mem = handle;

    if (!mem)
        return;
    sun_stop_part(mem, FIRK_SENSITIVITIES, true);
    firk_sun_parameters_free(&mem->sensitivity.parameters);
    firk_sun_release_array(&mem->sensitivity.work);
    firk_sun_release_array(&mem->sensitivity.current);
    sun_drop_own_sensitivities(mem);
    mem->adjoint.has_s = false;
    firk_sun_release_array(&mem->adjoint.s); /* new ones may be more */
}

int API(SetSensParams)(void *handle, sunrealtype *p, sunrealtype *pbar, int *plist)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_part(mem, FIRK_SENSITIVITIES, __func__));

    const int count = mem->parts[FIRK_SENSITIVITIES].count;
    const char *fault = firk_sun_parameters_fault(count, pbar, plist);
    if (fault)
        return sun_fail_s(mem, FLAG(ILL_INPUT), __func__, "%s", fault);
    if (!firk_sun_parameters_set(&mem->sensitivity.parameters, count, p, pbar, plist))
        return sun_fail_s(mem, FLAG(MEM_FAIL), __func__, "no memory for the parameters");
    mem->sensitivity.p = p;
    mem->stale |= SUN_STALE_PARTS;
    return FLAG(SUCCESS);
}

int sun_lend_sensitivities(sun_memory *mem, N_Vector **s, const char *function)
{
    SUN_TRY(sun_need_active(mem, FIRK_SENSITIVITIES, function));

    sun_sensitivity *own = &mem->sensitivity;
    if (!own->current)
        own->current = firk_sun_clone_array(mem->parts[FIRK_SENSITIVITIES].count, mem->state);
    if (!own->current)
        return sun_fail_s(mem, FLAG(MEM_FAIL), function, "no memory for the vectors");
    *s = own->current;
    return API(GetSensDky)(mem, firk_get_quantity(mem->solver, FIRK_TIME), 0, *s);
}

/* These tune SUNDIALS's corrector and its differences. firk checks them, and keeps to its own. */

int API(SetSensDQMethod)(void *handle, int DQtype, sunrealtype DQrhomax)
{
    SUN_TRY(sun_need_handle(handle, __func__));
    if ((DQtype != FLAG(CENTERED) && DQtype != FLAG(FORWARD)) || DQrhomax < 0)
        return sun_fail_s(handle, FLAG(ILL_INPUT), __func__,
                          "DQtype is unknown, or DQrhomax negative");
    return FLAG(SUCCESS);
}

int API(SetSensMaxNonlinIters)(void *handle, int maxcorS)
{
    (void)maxcorS;
    return sun_need_handle(handle, __func__);
}

int sun_check_nonlinear_solver(const sun_memory *mem, SUNNonlinearSolver solver, int mode,
                               const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    if (!solver || !mem->parts[FIRK_SENSITIVITIES].active || mem->sensitivity.mode != mode)
        return sun_fail_s(mem, FLAG(ILL_INPUT), function,
                          "the solver is NULL, or there are no sensitivities in this mode");
    return FLAG(SUCCESS);
}

/* This one solves for the state too. */
int API(SetNonlinearSolverSensSim)(void *handle, SUNNonlinearSolver NLS)
{
    SUN_TRY(sun_check_nonlinear_solver(handle, NLS, FLAG(SIMULTANEOUS), __func__));
    return API(SetNonlinearSolver)(handle, NLS);
}

int API(SetNonlinearSolverSensStg)(void *handle, SUNNonlinearSolver NLS)
{
    return sun_check_nonlinear_solver(handle, NLS, FLAG(STAGGERED), __func__);
}
