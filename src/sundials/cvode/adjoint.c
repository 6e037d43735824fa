/* CVODES's names for the recorded run. */
#include "backward.h"

int CVodeF(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask,
           int *ncheckPtr)
{
    SUN_TRY(sun_begin_forward(cvode_mem, __func__));
    return sun_end_forward(cvode_mem, CVode(cvode_mem, tout, yout, tret, itask), ncheckPtr);
}

int CVodeB(void *cvode_mem, sunrealtype tBout, int itaskB)
{
    return sun_solve_backward(cvode_mem, tBout, itaskB);
}

int CVodeSetAdjNoSensi(void *cvode_mem)
{
    return sun_record_no_sensitivities(cvode_mem, __func__);
}

int CVodeGetAdjY(void *cvode_mem, sunrealtype t, N_Vector y)
{
    return sun_get_recorded(cvode_mem, t, 0, y, __func__);
}

int CVodeCreateB(void *cvode_mem, int lmmB, int *which)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_adjoint(mem, __func__));
    return sun_add_backward(mem, CVodeCreate(lmmB, mem->context), which, __func__);
}

int sun_move_start(sun_backward *b, double t)
{
    return CVodeReInit(b->own, t, b->y);
}
