/* The linear algebra of a backward problem. */
#include "backward.h"

static int call_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                         void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, b->jacobian_s));
    if (b->jacobian_s)
        return b->jacobian_s(t, cj, FORWARD_AND_S(b), y, yp, r, A, b->user_data, tmp1, tmp2, tmp3);
    return b->jacobian(t, cj, FORWARD(b), y, yp, r, A, b->user_data, tmp1, tmp2, tmp3);
}

static int call_prec_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, b->prec_setup_s));
    if (b->prec_setup_s)
        return b->prec_setup_s(t, FORWARD_AND_S(b), y, yp, r, cj, b->user_data);
    return b->prec_setup(t, FORWARD(b), y, yp, r, cj, b->user_data);
}

static int call_jtimes_setup(double t, N_Vector y, N_Vector yp, N_Vector r, double cj, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, b->jtimes_setup_s));
    if (b->jtimes_setup_s)
        return b->jtimes_setup_s(t, FORWARD_AND_S(b), y, yp, r, cj, b->user_data);
    return b->jtimes_setup(t, FORWARD(b), y, yp, r, cj, b->user_data);
}

static int call_prec_solve(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector z,
                           double cj, double delta, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, b->prec_solve_s));
    if (b->prec_solve_s)
        return b->prec_solve_s(t, FORWARD_AND_S(b), y, yp, r, v, z, cj, delta, b->user_data);
    return b->prec_solve(t, FORWARD(b), y, yp, r, v, z, cj, delta, b->user_data);
}

static int call_jtimes(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector Av,
                       double cj, void *data, N_Vector tmp1, N_Vector tmp2)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, b->jtimes_s));
    if (b->jtimes_s)
        return b->jtimes_s(t, FORWARD_AND_S(b), y, yp, r, v, Av, cj, b->user_data, tmp1, tmp2);
    return b->jtimes(t, FORWARD(b), y, yp, r, v, Av, cj, b->user_data, tmp1, tmp2);
}

/* As in IDAS, this one gets the forward handle for its user data. */
static int call_jtimes_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const sun_backward *b = data;

    return b->jtimes_rhs(t, y, yp, r, b->forward);
}

static int call_local(sunindextype n, double t, N_Vector y, N_Vector yp, N_Vector out, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, false));
    return b->local(n, t, FORWARD(b), y, yp, out, b->user_data);
}

static int call_exchange(sunindextype n, double t, N_Vector y, N_Vector yp, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(firk_ida_recall_slopes(b, t, false));
    return b->exchange(n, t, FORWARD(b), y, yp, b->user_data);
}

int IDASetJacFnB(void *ida_mem, int which, IDALsJacFnB jacB)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDASetJacFn(b->own, jacB ? call_jacobian : NULL));
    b->jacobian = jacB;
    b->jacobian_s = NULL;
    return IDALS_SUCCESS;
}

int IDASetJacFnBS(void *ida_mem, int which, IDALsJacFnBS jacBS)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDASetJacFn(b->own, jacBS ? call_jacobian : NULL));
    b->jacobian_s = jacBS;
    return IDALS_SUCCESS;
}

int IDASetPreconditionerB(void *ida_mem, int which, IDALsPrecSetupFnB psetB,
                          IDALsPrecSolveFnB psolveB)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDASetPreconditioner(b->own, psetB ? call_prec_setup : NULL,
                                 psolveB ? call_prec_solve : NULL));
    b->prec_setup = psetB;
    b->prec_solve = psolveB;
    b->prec_setup_s = NULL;
    b->prec_solve_s = NULL;
    return IDALS_SUCCESS;
}

int IDASetPreconditionerBS(void *ida_mem, int which, IDALsPrecSetupFnBS psetBS,
                           IDALsPrecSolveFnBS psolveBS)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDASetPreconditioner(b->own, psetBS ? call_prec_setup : NULL,
                                 psolveBS ? call_prec_solve : NULL));
    b->prec_setup_s = psetBS;
    b->prec_solve_s = psolveBS;
    return IDALS_SUCCESS;
}

int IDASetJacTimesB(void *ida_mem, int which, IDALsJacTimesSetupFnB jtsetupB,
                    IDALsJacTimesVecFnB jtimesB)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(
        IDASetJacTimes(b->own, jtsetupB ? call_jtimes_setup : NULL, jtimesB ? call_jtimes : NULL));
    b->jtimes_setup = jtsetupB;
    b->jtimes = jtimesB;
    b->jtimes_setup_s = NULL;
    b->jtimes_s = NULL;
    return IDALS_SUCCESS;
}

int IDASetJacTimesBS(void *ida_mem, int which, IDALsJacTimesSetupFnBS jtsetupBS,
                     IDALsJacTimesVecFnBS jtimesBS)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDASetJacTimes(b->own, jtsetupBS ? call_jtimes_setup : NULL,
                           jtimesBS ? call_jtimes : NULL));
    b->jtimes_setup_s = jtsetupBS;
    b->jtimes_s = jtimesBS;
    return IDALS_SUCCESS;
}

int IDASetJacTimesResFnB(void *ida_mem, int which, IDAResFn jtimesResFn)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDASetJacTimesResFn(b->own, jtimesResFn ? call_jtimes_residual : NULL));
    b->jtimes_rhs = jtimesResFn;
    return IDALS_SUCCESS;
}

int IDABBDPrecInitB(void *ida_mem, int which, sunindextype NlocalB, sunindextype mudqB,
                    sunindextype mldqB, sunindextype mukeepB, sunindextype mlkeepB,
                    sunrealtype dq_rel_yyB, IDABBDLocalFnB GresB, IDABBDCommFnB GcommB)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    SUN_TRY(IDABBDPrecInit(b->own, NlocalB, mudqB, mldqB, mukeepB, mlkeepB, dq_rel_yyB,
                           GresB ? call_local : NULL, GcommB ? call_exchange : NULL));
    b->local = GresB;
    b->exchange = GcommB;
    return IDALS_SUCCESS;
}

int IDASetIncrementFactorB(void *ida_mem, int which, sunrealtype dqincfacB)
{
    SUN_BACKWARD(ida_mem, b, IDALS_ILL_INPUT);
    return IDASetIncrementFactor(b->own, dqincfacB);
}
