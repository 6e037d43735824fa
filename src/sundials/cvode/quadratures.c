/* Starting and freeing CVODES's quadratures and their sensitivities. */
#include "parts.h"

static int call_integrand(double t, N_Vector y, N_Vector yp, N_Vector qdot, void *data)
{
    cv_memory *mem = data;

    (void)yp;
    return sun_returned(mem, mem->quadrature.integrand(t, y, qdot, mem->user_data),
                        CV_QRHSFUNC_FAIL);
}

static int call_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                              N_Vector *sp, N_Vector *out, void *data)
{
    cv_memory *mem = data;
    const cv_quadrature *q = &mem->quadrature;

    (void)sp;
    SUN_TRY(call_integrand(t, y, yp, q->work[0], mem));
    return sun_returned(mem,
                        q->sensitivities(count, t, y, s, q->work[0], out, q->data,
                                         mem->sensitivity.work[1], q->work[1]),
                        CV_QSRHSFUNC_FAIL);
}

static int start_quadrature(cv_memory *mem, N_Vector q0, const char *function)
{
    return firk_cv_part_started(mem, FIRK_QUADRATURE, 1,
                                firk_set_quadrature(mem->solver, call_integrand, q0), function);
}

int CVodeQuadInit(void *cvode_mem, CVQuadRhsFn fQ, N_Vector yQ0)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!fQ || !yQ0)
        return cv_fail_s(mem, CV_ILL_INPUT, __func__, "%s is NULL", fQ ? "yQ0" : "fQ");
    SUN_TRY(start_quadrature(mem, yQ0, __func__));
    mem->quadrature.integrand = fQ;
    return CV_SUCCESS;
}

int CVodeQuadReInit(void *cvode_mem, N_Vector yQ0)
{
    SUN_TRY(firk_cv_need_part(cvode_mem, FIRK_QUADRATURE, __func__));
    return start_quadrature(cvode_mem, yQ0, __func__);
}

void CVodeQuadFree(void *cvode_mem)
{
    if (cvode_mem)
        firk_cv_stop_part(cvode_mem, FIRK_QUADRATURE, true);
}

static int start_sensitivities(cv_memory *mem, CVQuadSensRhsFn callback, N_Vector *s0,
                               const char *function)
{
    const int count = mem->parts[FIRK_SENSITIVITIES].count;

    if (!mem->parts[FIRK_SENSITIVITIES].active || !mem->parts[FIRK_QUADRATURE].active)
        return cv_fail_s(mem, CV_ILL_INPUT, function,
                         "there must be sensitivities and a quadrature");
    if (!s0 || !s0[0])
        return cv_fail_s(mem, CV_ILL_INPUT, function, "yQS0 is NULL");

    N_Vector *work = firk_sun_clone_array(2, s0[0]);
    if (!work)
        return cv_fail_s(mem, CV_MEM_FAIL, function, "no memory for work vectors");
    const firk_status status = firk_set_quadrature_sensitivities(
        mem->solver, count, callback ? call_sensitivities : NULL, s0);
    firk_sun_release_array(status == FIRK_OK ? &mem->quadrature.work : &work);
    if (status == FIRK_OK) {
        mem->quadrature.work = work;
        mem->quadrature.sensitivities = callback;
    }
    if (status == FIRK_OK && count != mem->parts[FIRK_QUADRATURE_SENSITIVITIES].count)
        firk_sun_tolerances_free(&mem->parts[FIRK_QUADRATURE_SENSITIVITIES].tolerances);
    return firk_cv_part_started(mem, FIRK_QUADRATURE_SENSITIVITIES, count, status, function);
}

int CVodeQuadSensInit(void *cvode_mem, CVQuadSensRhsFn fQS, N_Vector *yQS0)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    SUN_TRY(start_sensitivities(mem, fQS, yQS0, __func__));
    mem->quadrature.data = mem->user_data;
    return CV_SUCCESS;
}

int CVodeQuadSensReInit(void *cvode_mem, N_Vector *yQS0)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(firk_cv_need_part(mem, FIRK_QUADRATURE_SENSITIVITIES, __func__));
    return start_sensitivities(mem, mem->quadrature.sensitivities, yQS0, __func__);
}

void CVodeQuadSensFree(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    if (!mem)
        return;
    firk_cv_stop_part(mem, FIRK_QUADRATURE_SENSITIVITIES, true);
    firk_sun_release_array(&mem->quadrature.work);
}
