/* The callbacks of a backward problem. Its handle gets adapters, which add the forward solution. */
#include "backward.h"

int sun_backward_rhs(double t, POINT_PARAMETERS, N_Vector out, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, rhs, t, POINT, out, b->user_data);
}

static int call_integrand(double t, POINT_PARAMETERS, N_Vector out, void *data)
{
    const sun_backward *b = data;

    RETURN_CALL(b, integrand, t, POINT, out, b->user_data);
}

/* As in SUNDIALS, this one gets the forward handle for its user data. */
static int call_jtimes_rhs(double t, POINT_PARAMETERS, N_Vector out, void *data)
{
    const sun_backward *b = data;

    return b->jtimes_rhs(t, POINT, out, b->forward);
}

static int call_local(sunindextype n, double t, POINT_PARAMETERS, N_Vector out, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(RECALL(b, t, false));
    return b->local(n, t, FORWARD(b), POINT, out, b->user_data);
}

static int call_exchange(sunindextype n, double t, POINT_PARAMETERS, void *data)
{
    const sun_backward *b = data;

    SUN_TRY(RECALL(b, t, false));
    return b->exchange(n, t, FORWARD(b), POINT, b->user_data);
}

static int init_quadrature(sun_backward *b, TYPE(QuadRhsFnB) integrand,
                           TYPE(QuadRhsFnBS) integrand_s, N_Vector q0)
{
    SUN_TRY(API(QuadInit)(b->own, integrand || integrand_s ? call_integrand : NULL, q0));
    b->integrand = integrand;
    b->integrand_s = integrand_s;
    return FLAG(SUCCESS);
}

int API(QuadInitB)(void *handle, int which, TYPE(QuadRhsFnB) integrand, N_Vector yQB0)
{
    SUN_BACKWARD(handle, b, FLAG(ILL_INPUT));
    return init_quadrature(b, integrand, NULL, yQB0);
}

int API(QuadInitBS)(void *handle, int which, TYPE(QuadRhsFnBS) integrand, N_Vector yQB0)
{
    SUN_BACKWARD(handle, b, FLAG(ILL_INPUT));
    return init_quadrature(b, NULL, integrand, yQB0);
}

int API(SetJacFnB)(void *handle, int which, TYPE(LsJacFnB) jacB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(API(SetJacFn)(b->own, jacB ? sun_adapters.jacobian : NULL));
    b->jacobian = jacB;
    b->jacobian_s = NULL;
    return LS_FLAG(SUCCESS);
}

int API(SetJacFnBS)(void *handle, int which, TYPE(LsJacFnBS) jacBS)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(API(SetJacFn)(b->own, jacBS ? sun_adapters.jacobian : NULL));
    b->jacobian_s = jacBS;
    return LS_FLAG(SUCCESS);
}

static int adapt_preconditioner(const sun_backward *b, bool has_setup, bool has_solve)
{
    return API(SetPreconditioner)(b->own, has_setup ? sun_adapters.prec_setup : NULL,
                                  has_solve ? sun_adapters.prec_solve : NULL);
}

int API(SetPreconditionerB)(void *handle, int which, TYPE(LsPrecSetupFnB) psetB,
                            TYPE(LsPrecSolveFnB) psolveB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(adapt_preconditioner(b, psetB, psolveB));
    b->prec_setup = psetB;
    b->prec_solve = psolveB;
    b->prec_setup_s = NULL;
    b->prec_solve_s = NULL;
    return LS_FLAG(SUCCESS);
}

int API(SetPreconditionerBS)(void *handle, int which, TYPE(LsPrecSetupFnBS) psetBS,
                             TYPE(LsPrecSolveFnBS) psolveBS)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(adapt_preconditioner(b, psetBS, psolveBS));
    b->prec_setup_s = psetBS;
    b->prec_solve_s = psolveBS;
    return LS_FLAG(SUCCESS);
}

static int adapt_products(const sun_backward *b, bool has_setup, bool has_product)
{
    return API(SetJacTimes)(b->own, has_setup ? sun_adapters.jtimes_setup : NULL,
                            has_product ? sun_adapters.jtimes : NULL);
}

int API(SetJacTimesB)(void *handle, int which, TYPE(LsJacTimesSetupFnB) jtsetupB,
                      TYPE(LsJacTimesVecFnB) jtimesB)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(adapt_products(b, jtsetupB, jtimesB));
    b->jtimes_setup = jtsetupB;
    b->jtimes = jtimesB;
    b->jtimes_setup_s = NULL;
    b->jtimes_s = NULL;
    return LS_FLAG(SUCCESS);
}

int API(SetJacTimesBS)(void *handle, int which, TYPE(LsJacTimesSetupFnBS) jtsetupBS,
                       TYPE(LsJacTimesVecFnBS) jtimesBS)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(adapt_products(b, jtsetupBS, jtimesBS));
    b->jtimes_setup_s = jtsetupBS;
    b->jtimes_s = jtimesBS;
    return LS_FLAG(SUCCESS);
}

/* The header of CVODES 6 does not export this one. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
FIRK_API int SET_JTIMES_RHS(B)(void *handle, int which, sun_rhs_fn rhs)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(SET_JTIMES_RHS()(b->own, rhs ? call_jtimes_rhs : NULL));
    b->jtimes_rhs = rhs;
    return LS_FLAG(SUCCESS);
}

int BBD(InitB)(void *handle, int which, sunindextype NlocalB, sunindextype mudqB,
               sunindextype mldqB, sunindextype mukeepB, sunindextype mlkeepB,
               sunrealtype increment, sun_backward_local_fn local,
               sun_backward_exchange_fn exchange)
{
    SUN_BACKWARD(handle, b, LS_FLAG(ILL_INPUT));
    SUN_TRY(BBD(Init)(b->own, NlocalB, mudqB, mldqB, mukeepB, mlkeepB, increment,
                      local ? call_local : NULL, exchange ? call_exchange : NULL));
    b->local = local;
    b->exchange = exchange;
    return LS_FLAG(SUCCESS);
}
