/* The linear algebra of a backward problem. */
#include "backward.h"

#include <cvodes/cvodes_bandpre.h>
#include <cvodes/cvodes_diag.h>

static int call_jacobian(double t, N_Vector yB, N_Vector fB, SUNMatrix J, void *data, N_Vector tmp1,
                         N_Vector tmp2, N_Vector tmp3)
{
    const sun_backward *b = data;

    RETURN_CALL(b, jacobian, t, yB, fB, J, b->user_data, tmp1, tmp2, tmp3);
}

static int call_system(double t, N_Vector yB, N_Vector fB, SUNMatrix A, sunbooleantype jok,
                       sunbooleantype *jcur, double gamma, void *data, N_Vector tmp1, N_Vector tmp2,
                       N_Vector tmp3)
{
    const sun_backward *b = data;

    RETURN_CALL(b, system, t, yB, fB, A, jok, jcur, gamma, b->user_data, tmp1, tmp2, tmp3);
}

static int call_prec_setup(double t, N_Vector yB, N_Vector fB, sunbooleantype jok,
                           sunbooleantype *jcur, double gamma, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, prec_setup, t, yB, fB, jok, jcur, gamma, b->user_data);
}

static int call_prec_solve(double t, N_Vector yB, N_Vector fB, N_Vector r, N_Vector z, double gamma,
                           double delta, int side, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, prec_solve, t, yB, fB, r, z, gamma, delta, side, b->user_data);
}

static int call_jtimes_setup(double t, N_Vector yB, N_Vector fB, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, jtimes_setup, t, yB, fB, b->user_data);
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

const sun_backward_adapters sun_adapters = {call_jacobian, call_prec_setup, call_prec_solve,
                                            call_jtimes_setup, call_jtimes};

int CVDiagB(void *cvode_mem, int which)
{
    SUN_BACKWARD(cvode_mem, b, CVDIAG_ILL_INPUT);
    return CVDiag(b->own);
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

int CVBandPrecInitB(void *cvode_mem, int which, sunindextype nB, sunindextype muB, sunindextype mlB)
{
    SUN_BACKWARD(cvode_mem, b, CVLS_ILL_INPUT);
    return CVBandPrecInit(b->own, nB, muB, mlB);
}
