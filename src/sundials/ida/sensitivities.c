/* The callbacks of IDAS's quadratures and sensitivities, and the start of the latter. */
#include "common/package/parts.h"

enum {
    WORK_VECTORS = 4 /* F, and three for the callback */
};

int sun_call_integrand(double t, N_Vector y, N_Vector yp, N_Vector qdot, void *data)
{
    sun_memory *mem = data;

    return sun_returned(mem, mem->quadrature.integrand(t, y, yp, qdot, mem->user_data),
                        IDA_QRHS_FAIL);
}

int sun_call_quadrature_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                                      N_Vector *sp, N_Vector *out, void *data)
{
    sun_memory *mem = data;
    N_Vector *work = mem->quadrature.work, *state_work = mem->sensitivity.work;

    SUN_TRY(sun_call_integrand(t, y, yp, work[0], mem));
    return sun_returned(mem,
                        mem->quadrature.sensitivities(count, t, y, yp, s, sp, work[0], out,
                                                      mem->quadrature.data, state_work[1],
                                                      state_work[2], work[1]),
                        IDA_QSRHS_FAIL);
}

/* The callback is promised F at the same point, and may use what that call has left behind. */
static int call_sensitivities(int count, double t, N_Vector y, N_Vector yp, N_Vector *s,
                              N_Vector *sp, N_Vector *out, void *data)
{
    sun_memory *mem = data;
    const sun_sensitivity *own = &mem->sensitivity;
    N_Vector *work = own->work;

    SUN_TRY(firk_ida_prime(mem, t, y, yp, work[0]));
    return sun_returned(
        mem,
        own->residual(count, t, y, yp, work[0], s, sp, out, own->data, work[1], work[2], work[3]),
        IDA_SRES_FAIL);
}

bool sun_takes_differences(const sun_memory *mem)
{
    return !mem->sensitivity.residual;
}

void sun_drop_own_sensitivities(sun_memory *mem)
{
    firk_sun_release_array(&mem->sensitivity.slopes);
    firk_sun_release_array(&mem->recalled_slopes);
}

/* The solver needs no initial slopes. They are kept for the program, which may ask for them. */
static int start(sun_memory *mem, int count, int mode, N_Vector *s0, N_Vector *slopes,
                 const char *function)
{
    sun_sensitivity *own = &mem->sensitivity;

    if (mode != IDA_SIMULTANEOUS && mode != IDA_STAGGERED)
        return sun_fail_s(mem, IDA_ILL_INPUT, function, "ism is %d, which is no mode", mode);
    if (!s0 || !slopes)
        return sun_fail_s(mem, IDA_ILL_INPUT, function, "%s is NULL", s0 ? "ypS0" : "yS0");
    if (!own->work)
        own->work = firk_sun_clone_array(WORK_VECTORS, mem->state);
    if (own->work && !own->slopes)
        own->slopes = firk_sun_clone_array(count, mem->state);
    if (!own->work || !own->slopes)
        return sun_fail_s(mem, IDA_MEM_FAIL, function, "no memory for work vectors");
    SUN_TRY(sun_part_started(
        mem, FIRK_SENSITIVITIES, count,
        firk_set_sensitivities(mem->solver, count, own->residual ? call_sensitivities : NULL, s0),
        function));
    for (int k = 0; k < count; k++)
        N_VScale(1, slopes[k], own->slopes[k]);
    own->mode = mode;
    return IDA_SUCCESS;
}

int IDASensInit(void *ida_mem, int Ns, int ism, IDASensResFn resS, N_Vector *yS0, N_Vector *ypS0)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    if (Ns <= 0)
        return sun_fail_s(mem, IDA_ILL_INPUT, __func__, "Ns = %d is not positive", Ns);
    IDASensFree(mem);
    if (!firk_sun_parameters_set(&mem->sensitivity.parameters, Ns, mem->sensitivity.p, NULL, NULL))
        return sun_fail_s(mem, IDA_MEM_FAIL, __func__, "no memory for the parameters");
    mem->sensitivity.residual = resS;
    mem->sensitivity.data = mem->user_data;
    return start(mem, Ns, ism, yS0, ypS0, __func__);
}

int IDASensReInit(void *ida_mem, int ism, N_Vector *yS0, N_Vector *ypS0)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_part(mem, FIRK_SENSITIVITIES, __func__));
    return start(mem, mem->parts[FIRK_SENSITIVITIES].count, ism, yS0, ypS0, __func__);
}

int IDAGetCurrentYSens(void *ida_mem, N_Vector **yS)
{
    return sun_lend_sensitivities(ida_mem, yS, __func__);
}

int IDAGetCurrentYpSens(void *ida_mem, N_Vector **ypS)
{
    const sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_active(mem, FIRK_SENSITIVITIES, __func__));
    *ypS = mem->sensitivity.slopes;
    return sun_order(mem) == 0
               ? IDA_SUCCESS
               : IDAGetSensDky(ida_mem, firk_get_quantity(mem->solver, FIRK_TIME), 1, *ypS);
}

int IDAGetSensConsistentIC(void *ida_mem, N_Vector *yyS0, N_Vector *ypS0)
{
    const sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_active(mem, FIRK_SENSITIVITIES, __func__));
    if (sun_count(mem, FIRK_STEPS) > 0)
        return sun_fail_s(mem, IDA_ILL_INPUT, __func__, "a step has been taken");
    for (int k = 0; ypS0 && k < mem->parts[FIRK_SENSITIVITIES].count; k++)
        N_VScale(1, mem->sensitivity.slopes[k], ypS0[k]);
    return yyS0 ? IDAGetSensDky(ida_mem, mem->progress.t_return, 0, yyS0) : IDA_SUCCESS;
}
