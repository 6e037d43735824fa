/* The equations, settings and outputs of one backward problem. */
#include "backward.h"

static int call_rhs(double t, N_Vector yB, N_Vector out, void *data)
{
    const cv_backward *b = data;

    SUN_TRY(firk_cv_recall(b, t, b->rhs_s));
    if (b->rhs_s)
        return b->rhs_s(t, FORWARD_Y(b), FORWARD_S(b), yB, out, b->user_data);
    return b->rhs(t, FORWARD_Y(b), yB, out, b->user_data);
}

static int call_integrand(double t, N_Vector yB, N_Vector out, void *data)
{
    const cv_backward *b = data;

    SUN_TRY(firk_cv_recall(b, t, b->integrand_s));
    if (b->integrand_s)
        return b->integrand_s(t, FORWARD_Y(b), FORWARD_S(b), yB, out, b->user_data);
    return b->integrand(t, FORWARD_Y(b), yB, out, b->user_data);
}

static int init(cv_backward *b, CVRhsFnB rhs, CVRhsFnBS rhs_s, double t, N_Vector y,
                const char *function)
{
    N_Vector copy = NULL;

    SUN_TRY(sun_need_state(b->forward, function));
    SUN_TRY(CVodeInit(b->own, rhs || rhs_s ? call_rhs : NULL, t, y));
    if (!firk_sun_reserve(&copy, y))
        return cv_fail_s(b->forward, CV_MEM_FAIL, function, "no memory for the state");
    firk_sun_release(&b->y);
    N_VScale(1, y, copy);
    b->y = copy;
    b->t_start = t;
    b->rhs = rhs;
    b->rhs_s = rhs_s;
    return sun_translate(b->own, firk_retrace(b->own->solver, b->forward->solver), function);
}

int CVodeInitB(void *cvode_mem, int which, CVRhsFnB fB, sunrealtype tB0, N_Vector yB0)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    return init(b, fB, NULL, tB0, yB0, __func__);
}

int CVodeInitBS(void *cvode_mem, int which, CVRhsFnBS fBs, sunrealtype tB0, N_Vector yB0)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    return init(b, NULL, fBs, tB0, yB0, __func__);
}

int CVodeReInitB(void *cvode_mem, int which, sunrealtype tB0, N_Vector yB0)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    SUN_TRY(CVodeReInit(b->own, tB0, yB0));
    N_VScale(1, yB0, b->y);
    b->t_start = tB0;
    return CV_SUCCESS;
}

static int init_quadrature(cv_backward *b, CVQuadRhsFnB integrand, CVQuadRhsFnBS integrand_s,
                           N_Vector q0)
{
    SUN_TRY(CVodeQuadInit(b->own, integrand || integrand_s ? call_integrand : NULL, q0));
    b->integrand = integrand;
    b->integrand_s = integrand_s;
    return CV_SUCCESS;
}

int CVodeQuadInitB(void *cvode_mem, int which, CVQuadRhsFnB fQB, N_Vector yQB0)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    return init_quadrature(b, fQB, NULL, yQB0);
}

int CVodeQuadInitBS(void *cvode_mem, int which, CVQuadRhsFnBS fQBs, N_Vector yQB0)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    return init_quadrature(b, NULL, fQBs, yQB0);
}

int CVodeSetUserDataB(void *cvode_mem, int which, void *user_dataB)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    b->user_data = user_dataB;
    return CVodeSetUserData(b->own, b);
}

#if FIRK_SUNDIALS_SINCE(7, 6, 0)
int CVodeGetUserDataB(void *cvode_mem, int which, void **user_dataB)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    *user_dataB = b->user_data;
    return CV_SUCCESS;
}
#endif

int CVodeGetB(void *cvode_mem, int which, sunrealtype *tBret, N_Vector yB)
{
    CV_BACKWARD(b, CV_ILL_INPUT);
    SUN_TRY(sun_need_state(b->own, __func__));
    *tBret = b->own->progress.t_return;
    return CVodeGetDky(b->own, *tBret, 0, yB);
}

void *CVodeGetAdjCVodeBmem(void *cvode_mem, int which)
{
    cv_backward *b = NULL;

    return firk_cv_find_backward(cvode_mem, which, &b, __func__) == CV_SUCCESS ? b->own : NULL;
}

/* Defines name##B, which is that function on the backward problem's own handle. */
#define PASS(name, arguments, ...)                                                                 \
    int name##B(void *cvode_mem, int which, __VA_ARGS__)                                           \
    {                                                                                              \
        CV_BACKWARD(b, CV_ILL_INPUT);                                                              \
        return name arguments;                                                                     \
    }

PASS(CVodeSStolerances, (b->own, reltolB, abstolB), sunrealtype reltolB, sunrealtype abstolB)
PASS(CVodeSVtolerances, (b->own, reltolB, abstolB), sunrealtype reltolB, N_Vector abstolB)
PASS(CVodeQuadReInit, (b->own, yQB0), N_Vector yQB0)
PASS(CVodeQuadSStolerances, (b->own, reltolQB, abstolQB), sunrealtype reltolQB,
     sunrealtype abstolQB)
PASS(CVodeQuadSVtolerances, (b->own, reltolQB, abstolQB), sunrealtype reltolQB, N_Vector abstolQB)
PASS(CVodeSetQuadErrCon, (b->own, errconQB), sunbooleantype errconQB)
PASS(CVodeGetQuad, (b->own, tBret, qB), sunrealtype *tBret, N_Vector qB)
PASS(CVodeSetMaxOrd, (b->own, maxordB), int maxordB)
PASS(CVodeSetMaxNumSteps, (b->own, mxstepsB), long int mxstepsB)
PASS(CVodeSetStabLimDet, (b->own, stldetB), sunbooleantype stldetB)
PASS(CVodeSetInitStep, (b->own, hinB), sunrealtype hinB)
PASS(CVodeSetMinStep, (b->own, hminB), sunrealtype hminB)
PASS(CVodeSetMaxStep, (b->own, hmaxB), sunrealtype hmaxB)
PASS(CVodeSetConstraints, (b->own, constraintsB), N_Vector constraintsB)
PASS(CVodeSetNonlinearSolver, (b->own, NLS), SUNNonlinearSolver NLS)
