/* The callbacks of CVODES's quadratures and sensitivities, and the start of the latter. */
#include "common/package/parts.h"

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

int sun_call_integrand(double t, N_Vector y, N_Vector yp, N_Vector qdot, void *data)
{
    cv_memory *mem = data;

    (void)yp;
    return sun_returned(mem, mem->quadrature.integrand(t, y, qdot, mem->user_data),
                        CV_QRHSFUNC_FAIL);
}

int sun_call_quadrature_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                                      N_Vector *sp, N_Vector *out, void *data)
{
    cv_memory *mem = data;
    const cv_quadrature *q = &mem->quadrature;

    (void)sp;
    SUN_TRY(sun_call_integrand(t, y, yp, q->work[0], mem));
    return sun_returned(mem,
                        q->sensitivities(count, t, y, s, q->work[0], out, q->data,
                                         mem->sensitivity.work[1], q->work[1]),
                        CV_QSRHSFUNC_FAIL);
}

bool sun_takes_differences(const cv_memory *mem)
{
    return !mem->sensitivity.all && !mem->sensitivity.one;
}

void sun_drop_own_sensitivities(cv_memory *mem)
{
    (void)mem;
}

static int start(cv_memory *mem, int count, int mode, N_Vector *s0, const char *function)
{
    cv_sensitivity *own = &mem->sensitivity;

    if (mode != CV_SIMULTANEOUS && mode != CV_STAGGERED && mode != CV_STAGGERED1)
        return sun_fail_s(mem, CV_ILL_INPUT, function, "ism is %d, which is no mode", mode);
    if (mode == CV_STAGGERED1 && !own->by_index)
        return sun_fail_s(mem, CV_ILL_INPUT, function, "CV_STAGGERED1 needs CVodeSensInit1");
    if (!s0)
        return sun_fail_s(mem, CV_ILL_INPUT, function, "yS0 is NULL");
    if (!own->work)
        own->work = firk_sun_clone_array(WORK_VECTORS, mem->state);
    if (!own->work)
        return sun_fail_s(mem, CV_MEM_FAIL, function, "no memory for work vectors");

    const firk_sensitivity_fn callback = own->all || own->one ? call_sensitivities : NULL;
    SUN_TRY(sun_part_started(mem, FIRK_SENSITIVITIES, count,
                             firk_set_sensitivities(mem->solver, count, callback, s0), function));
    own->mode = mode;
    return CV_SUCCESS;
}

static int init(cv_memory *mem, int count, int mode, cv_sensitivity given, N_Vector *s0,
                const char *function)
{
    SUN_TRY(sun_need_state(mem, function));
    if (mem->parts[FIRK_SENSITIVITIES].count > 0)
        return sun_fail_s(mem, CV_ILL_INPUT, function,
                          "there are sensitivities already; call CVodeSensReInit or CVodeSensFree");
    if (count <= 0)
        return sun_fail_s(mem, CV_ILL_INPUT, function, "Ns = %d is not positive", count);
    given.data = mem->user_data;
    given.work = mem->sensitivity.work;
    given.p = mem->sensitivity.p;
    if (!firk_sun_parameters_set(&given.parameters, count, given.p, NULL, NULL))
        return sun_fail_s(mem, CV_MEM_FAIL, function, "no memory for the parameters");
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

    SUN_TRY(sun_need_part(mem, FIRK_SENSITIVITIES, __func__));
    return start(mem, mem->parts[FIRK_SENSITIVITIES].count, ism, yS0, __func__);
}

int CVodeSetNonlinearSolverSensStg1(void *cvode_mem, SUNNonlinearSolver NLS)
{
    return sun_check_nonlinear_solver(cvode_mem, NLS, CV_STAGGERED1, __func__);
}

int CVodeGetCurrentStateSens(void *cvode_mem, N_Vector **yS)
{
    return sun_lend_sensitivities(cvode_mem, yS, __func__);
}

/* firk counts all sensitivities together, so each is given an equal share. */
static int share_count(const cv_memory *mem, firk_count which, long *out, const char *function)
{
    long total = 0;

    SUN_TRY(sun_get_part_count(mem, FIRK_SENSITIVITIES, which, &total, function));

    const int count = mem->parts[FIRK_SENSITIVITIES].count;
    for (int k = 0; k < count && mem->sensitivity.mode == CV_STAGGERED1; k++)
        out[k] = total / count + (k < total % count);
    return CV_SUCCESS;
}

int CVodeGetStgrSensNumNonlinSolvIters(void *cvode_mem, long int *nSTGR1niters)
{
    return share_count(cvode_mem, FIRK_ITERATIONS, nSTGR1niters, __func__);
}

int CVodeGetStgrSensNumNonlinSolvConvFails(void *cvode_mem, long int *nSTGR1nfails)
{
    return share_count(cvode_mem, FIRK_SOLVE_FAILURES, nSTGR1nfails, __func__);
}

int CVodeGetNumStepStgrSensSolveFails(void *cvode_mem, long int *nSTGR1ncfails)
{
    return share_count(cvode_mem, FIRK_SOLVE_FAILURES, nSTGR1ncfails, __func__);
}

int CVodeGetStgrSensNonlinSolvStats(void *cvode_mem, long int *nSTGR1niters, long int *nSTGR1nfails)
{
    SUN_TRY(share_count(cvode_mem, FIRK_ITERATIONS, nSTGR1niters, __func__));
    return share_count(cvode_mem, FIRK_SOLVE_FAILURES, nSTGR1nfails, __func__);
}
