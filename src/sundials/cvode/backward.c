/* The equations, settings and outputs of one backward problem. */
#include "backward.h"

static int init(sun_backward *b, CVRhsFnB rhs, CVRhsFnBS rhs_s, double t, N_Vector y,
                const char *function)
{
    SUN_TRY(sun_need_state(b->forward, function));
    SUN_TRY(CVodeInit(b->own, rhs || rhs_s ? sun_backward_rhs : NULL, t, y));
    b->rhs = rhs;
    b->rhs_s = rhs_s;
    return sun_backward_started(b, t, y, function);
}

int CVodeInitB(void *cvode_mem, int which, CVRhsFnB fB, sunrealtype tB0, N_Vector yB0)
{
    SUN_BACKWARD(cvode_mem, b, CV_ILL_INPUT);
    return init(b, fB, NULL, tB0, yB0, __func__);
}

int CVodeInitBS(void *cvode_mem, int which, CVRhsFnBS fBs, sunrealtype tB0, N_Vector yB0)
{
    SUN_BACKWARD(cvode_mem, b, CV_ILL_INPUT);
    return init(b, NULL, fBs, tB0, yB0, __func__);
}

int CVodeReInitB(void *cvode_mem, int which, sunrealtype tB0, N_Vector yB0)
{
    SUN_BACKWARD(cvode_mem, b, CV_ILL_INPUT);
    SUN_TRY(CVodeReInit(b->own, tB0, yB0));
    N_VScale(1, yB0, b->y);
    b->t_start = tB0;
    return CV_SUCCESS;
}

int CVodeGetB(void *cvode_mem, int which, sunrealtype *tBret, N_Vector yB)
{
    SUN_BACKWARD(cvode_mem, b, CV_ILL_INPUT);
    SUN_TRY(sun_need_state(b->own, __func__));
    *tBret = b->own->progress.t_return;
    return CVodeGetDky(b->own, *tBret, 0, yB);
}

void *CVodeGetAdjCVodeBmem(void *cvode_mem, int which)
{
    sun_backward *b = NULL;

    return sun_find_backward(cvode_mem, which, &b, __func__) == CV_SUCCESS ? b->own : NULL;
}

PASS(CVodeSetStabLimDet, (b->own, stldetB), sunbooleantype stldetB)
PASS(CVodeSetMinStep, (b->own, hminB), sunrealtype hminB)
