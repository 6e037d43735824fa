/* Starting, steering and freeing CVODES's forward sensitivities. */
#include "parts.h"

enum {
    WORK_VECTORS = 3 /* f, and two for the callback */
};

/* The callbacks are promised f at the same point, and may use what that call has left behind. */
static int call_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                              N_Vector *sp, N_Vector *out, void *data)
{
    cv_memory *mem = data;
    const cv_sensitivity *own = &mem->sensitivity;
    N_Vector *work = own->work;
    int flag = 0;

    (void)yp;
    (void)sp;
    SUN_TRY(firk_cv_prime(mem, t, y, work[0]));
    if (own->all)
        flag = own->all(count, t, y, work[0], s, out, own->data, work[1], work[2]);
    for (int k = 0; own->one && k < count && flag == 0; k++)
        flag = own->one(count, t, y, work[0], k, s[k], out[k], own->data, work[1], work[2]);
    return sun_returned(mem, flag, CV_SRHSFUNC_FAIL);
}

static int start(cv_memory *mem, int count, int mode, N_Vector *s0, const char *function)
{
    cv_sensitivity *own = &mem->sensitivity;

    if (mode != CV_SIMULTANEOUS && mode != CV_STAGGERED && mode != CV_STAGGERED1)
        return cv_fail_s(mem, CV_ILL_INPUT, function, "ism is %d, which is no mode", mode);
    if (mode == CV_STAGGERED1 && !own->by_index)
        return cv_fail_s(mem, CV_ILL_INPUT, function, "CV_STAGGERED1 needs CVodeSensInit1");
    if (!s0)
        return cv_fail_s(mem, CV_ILL_INPUT, function, "yS0 is NULL");
    if (!own->work)
        own->work = firk_sun_clone_array(WORK_VECTORS, mem->state);
    if (!own->work)
        return cv_fail_s(mem, CV_MEM_FAIL, function, "no memory for work vectors");

    const firk_sensitivity_fn callback = own->all || own->one ? call_sensitivities : NULL;
    SUN_TRY(firk_cv_part_started(mem, FIRK_SENSITIVITIES, count,
                                 firk_set_sensitivities(mem->solver, count, callback, s0),
                                 function));
    own->mode = mode;
    return CV_SUCCESS;
}

static int init(cv_memory *mem, int count, int mode, cv_sensitivity given, N_Vector *s0,
                const char *function)
{
    SUN_TRY(sun_need_state(mem, function));
    if (mem->parts[FIRK_SENSITIVITIES].count > 0)
        return cv_fail_s(mem, CV_ILL_INPUT, function,
                         "there are sensitivities already; call CVodeSensReInit or CVodeSensFree");
    if (count <= 0)
        return cv_fail_s(mem, CV_ILL_INPUT, function, "Ns = %d is not positive", count);
    given.data = mem->user_data;
    given.work = mem->sensitivity.work;
    given.p = mem->sensitivity.p;
    if (!firk_sun_parameters_set(&given.parameters, count, given.p, NULL, NULL))
        return cv_fail_s(mem, CV_MEM_FAIL, function, "no memory for the parameters");
    firk_sun_parameters_free(&mem->sensitivity.parameters);
    mem->sensitivity = given;
    return start(mem, count, mode, s0, function);
}

int CVodeSensInit(void *cvode_mem, int Ns, int ism, CVSensRhsFn fS, N_Vector *yS0)
{
    return init(cvode_mem, Ns, ism, (cv_sensitivity){.all = fS}, yS0, __func__);
}

int CVodeSensInit1(void *cvode_mem, int Ns, int ism, CVSensRhs1Fn fS1, N_Vector *yS0)
{
    return init(cvode_mem, Ns, ism, (cv_sensitivity){.one = fS1, .by_index = true}, yS0, __func__);
}

int CVodeSensReInit(void *cvode_mem, int ism, N_Vector *yS0)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(firk_cv_need_part(mem, FIRK_SENSITIVITIES, __func__));
    return start(mem, mem->parts[FIRK_SENSITIVITIES].count, ism, yS0, __func__);
}

int CVodeSensToggleOff(void *cvode_mem)
{
    SUN_TRY(sun_need_handle(cvode_mem, __func__));
    firk_cv_stop_part(cvode_mem, FIRK_SENSITIVITIES, false);
    return CV_SUCCESS;
}

void CVodeSensFree(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    if (!mem)
        return;
    firk_cv_stop_part(mem, FIRK_SENSITIVITIES, true);
    firk_sun_parameters_free(&mem->sensitivity.parameters);
    firk_sun_release_array(&mem->sensitivity.work);
    firk_sun_release_array(&mem->sensitivity.current);
    mem->adjoint.has_s = false;
    firk_sun_release_array(&mem->adjoint.s); /* new ones may be more */
}

int CVodeSetSensParams(void *cvode_mem, sunrealtype *p, sunrealtype *pbar, int *plist)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(firk_cv_need_part(mem, FIRK_SENSITIVITIES, __func__));

    const int count = mem->parts[FIRK_SENSITIVITIES].count;
    const char *fault = firk_sun_parameters_fault(count, pbar, plist);
    if (fault)
        return cv_fail_s(mem, CV_ILL_INPUT, __func__, "%s", fault);
    if (!firk_sun_parameters_set(&mem->sensitivity.parameters, count, p, pbar, plist))
        return cv_fail_s(mem, CV_MEM_FAIL, __func__, "no memory for the parameters");
    mem->sensitivity.p = p;
    mem->stale |= SUN_STALE_PARTS;
    return CV_SUCCESS;
}

int CVodeGetCurrentStateSens(void *cvode_mem, N_Vector **yS)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(firk_cv_need_active(mem, FIRK_SENSITIVITIES, __func__));

    cv_sensitivity *own = &mem->sensitivity;
    if (!own->current)
        own->current = firk_sun_clone_array(mem->parts[FIRK_SENSITIVITIES].count, mem->state);
    if (!own->current)
        return cv_fail_s(mem, CV_MEM_FAIL, __func__, "no memory for the vectors");
    *yS = own->current;
    return CVodeGetSensDky(mem, firk_get_quantity(mem->solver, FIRK_TIME), 0, *yS);
}

/* These tune CVODES's corrector and its differences. firk checks them, and keeps to its own. */

int CVodeSetSensDQMethod(void *cvode_mem, int DQtype, sunrealtype DQrhomax)
{
    SUN_TRY(sun_need_handle(cvode_mem, __func__));
    if ((DQtype != CV_CENTERED && DQtype != CV_FORWARD) || DQrhomax < 0)
        return cv_fail_s(cvode_mem, CV_ILL_INPUT, __func__,
                         "DQtype is unknown, or DQrhomax negative");
    return CV_SUCCESS;
}

int CVodeSetSensMaxNonlinIters(void *cvode_mem, int maxcorS)
{
    (void)maxcorS;
    return sun_need_handle(cvode_mem, __func__);
}

static int check_solver(const cv_memory *mem, SUNNonlinearSolver solver, int mode,
                        const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    if (!solver || !mem->parts[FIRK_SENSITIVITIES].active || mem->sensitivity.mode != mode)
        return cv_fail_s(mem, CV_ILL_INPUT, function,
                         "the solver is NULL, or there are no sensitivities in this mode");
    return CV_SUCCESS;
}

/* This one solves for the state too. */
int CVodeSetNonlinearSolverSensSim(void *cvode_mem, SUNNonlinearSolver NLS)
{
    SUN_TRY(check_solver(cvode_mem, NLS, CV_SIMULTANEOUS, __func__));
    return CVodeSetNonlinearSolver(cvode_mem, NLS);
}

int CVodeSetNonlinearSolverSensStg(void *cvode_mem, SUNNonlinearSolver NLS)
{
    return check_solver(cvode_mem, NLS, CV_STAGGERED, __func__);
}

int CVodeSetNonlinearSolverSensStg1(void *cvode_mem, SUNNonlinearSolver NLS)
{
    return check_solver(cvode_mem, NLS, CV_STAGGERED1, __func__);
}
