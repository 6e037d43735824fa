/* The settings of one backward problem. */
#include "backward.h"

int sun_backward_started(sun_backward *b, double t, N_Vector y, const char *function)
{
    N_Vector copy = NULL;

    if (!firk_sun_reserve(&copy, y))
        return sun_fail_s(b->forward, FLAG(MEM_FAIL), function, "no memory for the state");
    firk_sun_release(&b->y);
    N_VScale(1, y, copy);
    b->y = copy;
    b->t_start = t;
    return sun_translate(b->own, firk_retrace(b->own->solver, b->forward->solver), function);
}

int API(SetUserDataB)(void *handle, int which, void *user_dataB)
{
    SUN_BACKWARD(handle, b, FLAG(ILL_INPUT));
    b->user_data = user_dataB;
    return API(SetUserData)(b->own, b);
}

#if FIRK_SUNDIALS_SINCE(7, 6, 0)
int API(GetUserDataB)(void *handle, int which, void **user_dataB)
{
    SUN_BACKWARD(handle, b, FLAG(ILL_INPUT));
    *user_dataB = b->user_data;
    return FLAG(SUCCESS);
}
#endif

PASS(API(SStolerances), (b->own, reltolB, abstolB), sunrealtype reltolB, sunrealtype abstolB)
PASS(API(SVtolerances), (b->own, reltolB, abstolB), sunrealtype reltolB, N_Vector abstolB)
PASS(API(QuadReInit), (b->own, yQB0), N_Vector yQB0)
PASS(API(QuadSStolerances), (b->own, reltolQB, abstolQB), sunrealtype reltolQB,
     sunrealtype abstolQB)
PASS(API(QuadSVtolerances), (b->own, reltolQB, abstolQB), sunrealtype reltolQB, N_Vector abstolQB)
PASS(API(SetQuadErrCon), (b->own, errconQB), sunbooleantype errconQB)
PASS(API(GetQuad), (b->own, tBret, qB), sunrealtype *tBret, N_Vector qB)
PASS(API(SetMaxOrd), (b->own, maxordB), int maxordB)
PASS(API(SetMaxNumSteps), (b->own, mxstepsB), long int mxstepsB)
PASS(API(SetInitStep), (b->own, hinB), sunrealtype hinB)
PASS(API(SetMaxStep), (b->own, hmaxB), sunrealtype hmaxB)
PASS(API(SetConstraints), (b->own, constraintsB), N_Vector constraintsB)
PASS(API(SetNonlinearSolver), (b->own, NLS), SUNNonlinearSolver NLS)

int API(SetLinearSolverB)(void *handle, int which, SUNLinearSolver LS, SUNMatrix A)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    return API(SetLinearSolver)(b->own, LS, A);
}

int BBD(ReInitB)(void *handle, int which, sunindextype mudqB, sunindextype mldqB,
                 sunrealtype dqrelyB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    return BBD(ReInit)(b->own, mudqB, mldqB, dqrelyB);
}

int API(SetEpsLinB)(void *handle, int which, sunrealtype eplifacB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    return API(SetEpsLin)(b->own, eplifacB);
}

int API(SetLSNormFactorB)(void *handle, int which, sunrealtype nrmfacB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    return API(SetLSNormFactor)(b->own, nrmfacB);
}

int API(SetLinearSolutionScalingB)(void *handle, int which, sunbooleantype onoffB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    return API(SetLinearSolutionScaling)(b->own, onoffB);
}
