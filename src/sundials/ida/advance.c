/* IDASolve, consistent initial values, and what a program says of its algebraic variables. */
#include "package.h"

#include <float.h>
#include <math.h>

int firk_ida_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    sun_memory *mem = data;
    const int flag = mem->residual(t, y, yp, r, mem->user_data);

    if (flag < 0)
        mem->progress.t_refused = t;
    return flag;
}

int firk_ida_prime(sun_memory *mem, double t, N_Vector y, N_Vector yp, N_Vector scratch)
{
    mem->progress.counts.primings++;
    return sun_returned(mem, firk_ida_residual(t, y, yp, scratch, mem), IDA_RES_FAIL);
}

int sun_probe(sun_memory *mem, double t, N_Vector y, N_Vector out)
{
    firk_interpolate(mem->solver, firk_get_quantity(mem->solver, FIRK_TIME), 1, mem->slope);
    return firk_ida_residual(t, y, mem->slope, out, mem);
}

/* Before a step the solver may look just ahead of its state, where y' is the state's. */
int sun_call_root(double t, N_Vector y, double *g, void *data)
{
    const sun_memory *mem = data;
    const bool has_step = firk_get_count(mem->solver, FIRK_DEGREE) > 0;

    firk_interpolate(mem->solver, has_step ? t : firk_get_quantity(mem->solver, FIRK_TIME), 1,
                     mem->slope);
    return mem->root(t, y, mem->slope, g, mem->user_data);
}

int sun_order(const sun_memory *mem)
{
    const int degree = (int)sun_count(mem, FIRK_DEGREE);
    const int order =
        mem->max_order > 0 && mem->max_order < IDA_MAX_ORDER ? mem->max_order : IDA_MAX_ORDER;

    return degree < order ? degree : order;
}

int IDASetId(void *ida_mem, N_Vector id)
{
    sun_memory *mem = ida_mem;
    N_Vector copy = NULL;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (id && !firk_sun_reserve(&copy, id))
        return sun_fail(mem, IDA_MEM_FAIL, __func__, "no memory for the vector");
    if (id)
        N_VCompare(0.5, id, copy);
    firk_sun_release(&mem->id);
    mem->id = copy;
    return sun_changed(mem, SUN_STALE_HOOKS);
}

int IDASetSuppressAlg(void *ida_mem, sunbooleantype suppressalg)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    mem->suppresses = suppressalg;
    return sun_changed(mem, SUN_STALE_HOOKS);
}

/* firk cannot tell the error of a variable of higher index from a residual alone. */
static bool declares_index(const sun_memory *mem)
{
    const sun_linear *linear = &mem->linear;

    return mem->suppresses && mem->id &&
           (!linear->solver || linear->prec_solve || linear->banded ||
            SUNLinSolGetType(linear->solver) != SUNLINEARSOLVER_ITERATIVE);
}

/*
 * Suppressed variables are declared to have index 2. firk measures by how much a step magnifies
 * errors in them, and relaxes their tolerance by that, so this serves any index.
 */
int sun_apply_own_settings(sun_memory *mem)
{
    SUN_TRY(sun_configure_parts(mem));
    if (mem->suppresses && !mem->id)
        return sun_fail(mem, IDA_ILL_INPUT, SOLVE_NAME, "IDASetSuppressAlg needs IDASetId");
    if (mem->id && N_VGetLength(mem->id) != N_VGetLength(mem->state))
        return sun_fail(mem, IDA_ILL_INPUT, SOLVE_NAME, "id has another length than the state");
    if (declares_index(mem)) {
        N_VScale(-1, mem->id, mem->work);
        N_VAddConst(mem->work, 2, mem->work);
    }
    return sun_translate(mem, firk_set_index(mem->solver, declares_index(mem) ? mem->work : NULL),
                         SOLVE_NAME);
}

/* IDA's first step mends algebraic variables that its error test does not see. */
bool sun_mend_start(sun_memory *mem)
{
    return mem->suppresses && !declares_index(mem) &&
           firk_find_initial_values(mem->solver, mem->id, NULL, NULL) == FIRK_OK;
}

int IDASolve(void *ida_mem, sunrealtype tout, sunrealtype *tret, N_Vector yret, N_Vector ypret,
             int itask)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    if (!ypret)
        return sun_fail(mem, IDA_ILL_INPUT, __func__, "ypret is NULL");

    const int flag = sun_solve(mem, tout, yret, tret, itask);

    if (flag != IDA_ILL_INPUT)
        firk_interpolate(mem->solver, mem->progress.t_return, 1, ypret);
    return flag;
}

int IDAGetSolution(void *ida_mem, sunrealtype t, N_Vector yret, N_Vector ypret)
{
    const sun_memory *mem = ida_mem;

    SUN_TRY(IDAGetDky(ida_mem, t, 0, yret));
    return sun_translate(mem, sun_interpolate(mem, t, 1, ypret), __func__);
}

static int check_initial_call(const sun_memory *mem, int option, double t_out)
{
    const char *function = "IDACalcIC";

    SUN_TRY(sun_need_state(mem, function));

    const double t0 = firk_get_quantity(mem->solver, FIRK_TIME);

    if (option != IDA_YA_YDP_INIT && option != IDA_Y_INIT)
        return sun_fail(mem, IDA_ILL_INPUT, function,
                        "icopt is neither IDA_YA_YDP_INIT nor IDA_Y_INIT");
    if (option == IDA_YA_YDP_INIT && !mem->id)
        return sun_fail(mem, IDA_ILL_INPUT, function, "IDA_YA_YDP_INIT needs IDASetId");
    if (!mem->has_tolerances)
        return sun_fail(mem, IDA_ILL_INPUT, function, "no tolerances are set, or both are zero");
    if (!(fabs(t_out - t0) > 2 * DBL_EPSILON * (fabs(t0) + fabs(t_out))))
        return sun_fail(mem, TOO_CLOSE, function, "tout1 = %.17g is too close to t0", t_out);
    return IDA_SUCCESS;
}

/* As IDA, first without regard to the index, which keeps the differential variables exactly. */
static firk_status find_initial_values(sun_memory *mem, int option)
{
    firk_status status = firk_set_index(mem->solver, NULL);

    N_VConst(0, mem->state);
    if (status == FIRK_OK)
        status = firk_find_initial_values(mem->solver, option == IDA_Y_INIT ? mem->state : mem->id,
                                          NULL, NULL);
    if (!declares_index(mem))
        return status;
    mem->stale |= SUN_STALE_HOOKS;
    if (status != FIRK_ERR_INCONSISTENT || option == IDA_Y_INIT ||
        sun_configure(mem) != IDA_SUCCESS)
        return status;
    return firk_find_initial_values(mem->solver, NULL, NULL, NULL);
}

int IDACalcIC(void *ida_mem, int icopt, sunrealtype tout1)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(check_initial_call(mem, icopt, tout1));
    sun_review_linear(mem);
    if (mem->stale)
        SUN_TRY(sun_configure(mem));
    mem->callback_flag = 0;
    if (sun_count(mem, FIRK_STEPS) > 0) { /* programs call it after a change of F, too */
        SUN_TRY(IDAGetSolution(mem, mem->progress.t_return, mem->state, mem->slope));
        SUN_TRY(IDAReInit(mem, mem->progress.t_return, mem->state, mem->slope));
    }

    const firk_status status = find_initial_values(mem, icopt);
    const int flag = status == FIRK_ERR_INCONSISTENT   ? IDA_CONV_FAIL
                     : status == FIRK_ERR_SINGULAR     ? IDA_NO_RECOVERY
                     : status == FIRK_ERR_WEIGHTS      ? IDA_BAD_EWT
                     : status == FIRK_ERR_RHS_REPEATED ? IDA_FIRST_RES_FAIL
                                                       : 0;

    return flag ? sun_fail(mem, flag, __func__, "firk: %s", firk_message(mem->solver))
                : sun_translate(mem, status, __func__);
}

int IDAGetConsistentIC(void *ida_mem, N_Vector yy0_mod, N_Vector yp0_mod)
{
    const sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_state(mem, __func__));
    if (sun_count(mem, FIRK_STEPS) > 0)
        return sun_fail(mem, IDA_ILL_INPUT, __func__, "a step has been taken");
    return IDAGetSolution(ida_mem, firk_get_quantity(mem->solver, FIRK_TIME),
                          yy0_mod ? yy0_mod : mem->state, yp0_mod ? yp0_mod : mem->slope);
}
