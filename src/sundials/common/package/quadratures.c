/* Starting and freeing quadratures and their sensitivities. */
#include "common/package/parts.h"

static int start_quadrature(sun_memory *mem, N_Vector q0, const char *function)
{
    return sun_part_started(mem, FIRK_QUADRATURE, 1,
                            firk_set_quadrature(mem->solver, sun_call_integrand, q0), function);
}

int API(QuadInit)(void *handle, sun_integrand_fn fQ, N_Vector yQ0)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!fQ || !yQ0)
        return sun_fail_s(mem, FLAG(ILL_INPUT), __func__, "%s is NULL", fQ ? "yQ0" : "fQ");
    SUN_TRY(start_quadrature(mem, yQ0, __func__));
    mem->quadrature.integrand = fQ;
    return FLAG(SUCCESS);
}

int API(QuadReInit)(void *handle, N_Vector yQ0)
{
    SUN_TRY(sun_need_part(handle, FIRK_QUADRATURE, __func__));
    return start_quadrature(handle, yQ0, __func__);
}

void API(QuadFree)(void *handle)
{
    if (handle)
        sun_stop_part(handle, FIRK_QUADRATURE, true);
}

static int start_sensitivities(sun_memory *mem, sun_quadrature_sensitivity_fn callback,
                               N_Vector *s0, const char *function)
{
    const int count = mem->parts[FIRK_SENSITIVITIES].count;

    if (!mem->parts[FIRK_SENSITIVITIES].active || !mem->parts[FIRK_QUADRATURE].active)
        return sun_fail_s(mem, FLAG(ILL_INPUT), function,
                          "there must be sensitivities and a quadrature");
    if (!s0 || !s0[0])
        return sun_fail_s(mem, FLAG(ILL_INPUT), function, "yQS0 is NULL");

    N_Vector *work = firk_sun_clone_array(2, s0[0]);
    if (!work)
        return sun_fail_s(mem, FLAG(MEM_FAIL), function, "no memory for work vectors");
    const firk_status status = firk_set_quadrature_sensitivities(
        mem->solver, count, callback ? sun_call_quadrature_sensitivities : NULL, s0);
    firk_sun_release_array(status == FIRK_OK ? &mem->quadrature.work : &work);
    if (status == FIRK_OK) {
        mem->quadrature.work = work;
        mem->quadrature.sensitivities = callback;
    }
    if (status == FIRK_OK && count != mem->parts[FIRK_QUADRATURE_SENSITIVITIES].count)
        firk_sun_tolerances_free(&mem->parts[FIRK_QUADRATURE_SENSITIVITIES].tolerances);
    return sun_part_started(mem, FIRK_QUADRATURE_SENSITIVITIES, count, status, function);
}

int API(QuadSensInit)(void *handle, sun_quadrature_sensitivity_fn fQS, N_Vector *yQS0)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_state(mem, __func__));
    SUN_TRY(start_sensitivities(mem, fQS, yQS0, __func__));
    mem->quadrature.data = mem->user_data;
    return FLAG(SUCCESS);
}

int API(QuadSensReInit)(void *handle, N_Vector *yQS0)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_part(mem, FIRK_QUADRATURE_SENSITIVITIES, __func__));
    return start_sensitivities(mem, mem->quadrature.sensitivities, yQS0, __func__);
}

void API(QuadSensFree)(void *handle)
{
    sun_memory *mem = handle;

    if (!mem)
        return;
    sun_stop_part(mem, FIRK_QUADRATURE_SENSITIVITIES, true);
    firk_sun_release_array(&mem->quadrature.work);
}
