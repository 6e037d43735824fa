/* The linear algebra of a backward problem. */
#include "backward.h"

#include <cvodes/cvodes_bandpre.h>
#include <cvodes/cvodes_diag.h>

static int call_jacobian(double t, N_Vector yB, N_Vector fB, SUNMatrix J, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, b->jacobian_s));
    if (b->jacobian_s)
        return b->jacobian_s(t, FORWARD_Y(b), FORWARD_S(b), yB, fB, J, b->user_data, tmp1, tmp2,
                             tmp3);
    return b->jacobian(t, FORWARD_Y(b), yB, fB, J, b->user_data, tmp1, tmp2, tmp3);
}

static int call_system(double t, N_Vector yB, N_Vector fB, SUNMatrix A, sunbooleantype jok,
                       sunbooleantype *jcur, double gamma, void *data, N_Vector tmp1, N_Vector tmp2,
                       N_Vector tmp3)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, b->system_s));
    if (b->system_s)
        return b->system_s(t, FORWARD_Y(b), FORWARD_S(b), yB, fB, A, jok, jcur, gamma, b->user_data,
                           tmp1, tmp2, tmp3);
    return b->system(t, FORWARD_Y(b), yB, fB, A, jok, jcur, gamma, b->user_data, tmp1, tmp2, tmp3);
}

static int call_prec_setup(double t, N_Vector yB, N_Vector fB, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, b->prec_setup_s));
    if (b->prec_setup_s)
        return b->prec_setup_s(t, FORWARD_Y(b), FORWARD_S(b), yB, fB, jok, jcur, gamma,
                               b->user_data);
    return b->prec_setup(t, FORWARD_Y(b), yB, fB, jok, jcur, gamma, b->user_data);
}

static int call_prec_solve(double t, N_Vector yB, N_Vector fB, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, b->prec_solve_s));
    if (b->prec_solve_s)
        return b->prec_solve_s(t, FORWARD_Y(b), FORWARD_S(b), yB, fB, r, z, gamma, delta, side,
                               b->user_data);
    return b->prec_solve(t, FORWARD_Y(b), yB, fB, r, z, gamma, delta, side, b->user_data);
}

static int call_jtimes_setup(double t, N_Vector yB, N_Vector fB, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, b->jtimes_setup_s));
    if (b->jtimes_setup_s)
        return b->jtimes_setup_s(t, FORWARD_Y(b), FORWARD_S(b), yB, fB, b->user_data);
    return b->jtimes_setup(t, FORWARD_Y(b), yB, fB, b->user_data);
}

static int call_jtimes(N_Vector v, N_Vector Jv, double t, N_Vector yB, N_Vector fB, void *data,
                       N_Vector tmp)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, b->jtimes_s));
    if (b->jtimes_s)
        return b->jtimes_s(v, Jv, t, FORWARD_Y(b), FORWARD_S(b), yB, fB, b->user_data, tmp);
    return b->jtimes(v, Jv, t, FORWARD_Y(b), yB, fB, b->user_data, tmp);
}

/* As in CVODES, this one gets the forward handle for its user data. */
static int call_jtimes_rhs(double t, N_Vector yB, N_Vector out, void *data)
{
    const sun_backward *b = data;

    return b->jtimes_rhs(t, yB, out, b->forward);
}

static int call_local(sunindextype n, double t, N_Vector yB, N_Vector out, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, false));
    return b->local(n, t, FORWARD_Y(b), yB, out, b->user_data);
}

static int call_exchange(sunindextype n, double t, N_Vector yB, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(sun_recall(b, t, false));
    return b->exchange(n, t, FORWARD_Y(b), yB, b->user_data);
}

int CVDiagB(void *cvode_mem, int which)
{
    SUN_BACKWARD(cvode_mem, b, CVDIAG_ILL_INPUT);
    return CVDiag(b->own);
}

int CVodeSetJacFnB(void *cvode_mem, int which, CVLsJacFnB jacB)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetJacFn(b->own, jacB ? call_jacobian : NULL));
    b->jacobian = jacB;
    b->jacobian_s = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetJacFnBS(void *cvode_mem, int which, CVLsJacFnBS jacBS)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetJacFn(b->own, jacBS ? call_jacobian : NULL));
    b->jacobian_s = jacBS;
    return CVLS_SUCCESS;
}

int CVodeSetLinSysFnB(void *cvode_mem, int which, CVLsLinSysFnB linsys)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetLinSysFn(b->own, linsys ? call_system : NULL));
    b->system = linsys;
    b->system_s = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetLinSysFnBS(void *cvode_mem, int which, CVLsLinSysFnBS linsys)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetLinSysFn(b->own, linsys ? call_system : NULL));
    b->system_s = linsys;
    return CVLS_SUCCESS;
}

int CVodeSetPreconditionerB(void *cvode_mem, int which, CVLsPrecSetupFnB psetB,
                            CVLsPrecSolveFnB psolveB)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetPreconditioner(b->own, psetB ? call_prec_setup : NULL,
                                   psolveB ? call_prec_solve : NULL));
    b->prec_setup = psetB;
    b->prec_solve = psolveB;
    b->prec_setup_s = NULL;
    b->prec_solve_s = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetPreconditionerBS(void *cvode_mem, int which, CVLsPrecSetupFnBS psetBS,
                             CVLsPrecSolveFnBS psolveBS)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetPreconditioner(b->own, psetBS ? call_prec_setup : NULL,
                                   psolveBS ? call_prec_solve : NULL));
    b->prec_setup_s = psetBS;
    b->prec_solve_s = psolveBS;
    return CVLS_SUCCESS;
}

int CVodeSetJacTimesB(void *cvode_mem, int which, CVLsJacTimesSetupFnB jtsetupB,
                      CVLsJacTimesVecFnB jtimesB)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetJacTimes(b->own, jtsetupB ? call_jtimes_setup : NULL,
                             jtimesB ? call_jtimes : NULL));
    b->jtimes_setup = jtsetupB;
    b->jtimes = jtimesB;
    b->jtimes_setup_s = NULL;
    b->jtimes_s = NULL;
    return CVLS_SUCCESS;
}

int CVodeSetJacTimesBS(void *cvode_mem, int which, CVLsJacTimesSetupFnBS jtsetupBS,
                       CVLsJacTimesVecFnBS jtimesBS)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetJacTimes(b->own, jtsetupBS ? call_jtimes_setup : NULL,
                             jtimesBS ? call_jtimes : NULL));
    b->jtimes_setup_s = jtsetupBS;
    b->jtimes_s = jtimesBS;
    return CVLS_SUCCESS;
}

/* The header of SUNDIALS 6 does not export this one. */
FIRK_API int CVodeSetJacTimesRhsFnB(void *cvode_mem, int which, CVRhsFn jtimesRhsFn)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVodeSetJacTimesRhsFn(b->own, jtimesRhsFn ? call_jtimes_rhs : NULL));
    b->jtimes_rhs = jtimesRhsFn;
    return CVLS_SUCCESS;
}

int CVBandPrecInitB(void *cvode_mem, int which, sunindextype nB, sunindextype muB, sunindextype mlB)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    return CVBandPrecInit(b->own, nB, muB, mlB);
}

int CVBBDPrecInitB(void *cvode_mem, int which, sunindextype NlocalB, sunindextype mudqB,
                   sunindextype mldqB, sunindextype mukeepB, sunindextype mlkeepB,
                   sunrealtype dqrelyB, CVLocalFnB glocB, CVCommFnB cfnB)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    SUN_TRY(CVBBDPrecInit(b->own, NlocalB, mudqB, mldqB, mukeepB, mlkeepB, dqrelyB,
                          glocB ? call_local : NULL, cfnB ? call_exchange : NULL));
    b->local = glocB;
    b->exchange = cfnB;
    return CVLS_SUCCESS;
}
