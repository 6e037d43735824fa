/* The equations, initial values and outputs of one backward problem. */
#include "backward.h"

int firk_ida_recall_slopes(const sun_backward *b, double t, bool with_sensitivities)
{
    sun_memory *mem = b->forward;

    if (mem->is_lent) /* see IDACalcICB */
        return 0;
    SUN_TRY(sun_recall(b, t, with_sensitivities));
    if (firk_recall(mem->solver, t, 1, mem->recalled_slope,
                    with_sensitivities ? mem->recalled_slopes : NULL) == FIRK_OK)
        return 0;
    return sun_fail_s(mem, IDA_GETY_BADT, BACKWARD_NAME, "firk: %s", firk_message(mem->solver));
}

int IDASolveF(void *ida_mem, sunrealtype tout, sunrealtype *tret, N_Vector yret, N_Vector ypret,
              int itask, int *ncheckPtr)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_begin_forward(mem, __func__));
    if (mem->adjoint.s && !mem->recalled_slopes)
        mem->recalled_slopes =
            firk_sun_clone_array(mem->parts[FIRK_SENSITIVITIES].count, mem->state);
    if (!firk_sun_reserve(&mem->recalled_slope, mem->state) ||
        (mem->adjoint.s && !mem->recalled_slopes))
        return sun_fail_s(mem, IDA_MEM_FAIL, __func__, "no memory for the record");
    return sun_end_forward(mem, IDASolve(mem, tout, tret, yret, ypret, itask), ncheckPtr);
}

int IDASolveB(void *ida_mem, sunrealtype tBout, int itaskB)
{
    return sun_solve_backward(ida_mem, tBout, itaskB);
}

int IDAAdjSetNoSensi(void *ida_mem)
{
    return sun_record_no_sensitivities(ida_mem, __func__);
}

int IDAGetAdjY(void *ida_mem, sunrealtype t, N_Vector yy, N_Vector yp)
{
    SUN_TRY(sun_get_recorded(ida_mem, t, 0, yy, __func__));
    return sun_get_recorded(ida_mem, t, 1, yp, __func__);
}

int IDACreateB(void *ida_mem, int *which)
{
    sun_memory *mem = ida_mem;

    SUN_TRY(sun_need_adjoint(mem, __func__));
    return sun_add_backward(mem, IDACreate(mem->context), which, __func__);
}

void *IDAGetAdjIDABmem(void *ida_mem, int which)
{
    sun_backward *b = NULL;

    return sun_find_backward(ida_mem, which, &b, __func__) == IDA_SUCCESS ? b->own : NULL;
}

static int init(sun_backward *b, IDAResFnB rhs, IDAResFnBS rhs_s, double t, N_Vector y, N_Vector yp,
                const char *function)
{
    SUN_TRY(sun_need_state(b->forward, function));
    SUN_TRY(IDAInit(b->own, rhs || rhs_s ? sun_backward_rhs : NULL, t, y, yp));
    b->own->retraces = true;
    b->rhs = rhs;
    b->rhs_s = rhs_s;
    return sun_backward_started(b, t, y, function);
}

int IDAInitB(void *ida_mem, int which, IDAResFnB resB, sunrealtype tB0, N_Vector yyB0,
             N_Vector ypB0)
{
    SUN_BACKWARD(ida_mem, b, IDA_ILL_INPUT);
    return init(b, resB, NULL, tB0, yyB0, ypB0, __func__);
}

int IDAInitBS(void *ida_mem, int which, IDAResFnBS resS, sunrealtype tB0, N_Vector yyB0,
              N_Vector ypB0)
{
    SUN_BACKWARD(ida_mem, b, IDA_ILL_INPUT);
    return init(b, NULL, resS, tB0, yyB0, ypB0, __func__);
}

int IDAReInitB(void *ida_mem, int which, sunrealtype tB0, N_Vector yyB0, N_Vector ypB0)
{
    SUN_BACKWARD(ida_mem, b, IDA_ILL_INPUT);
    SUN_TRY(IDAReInit(b->own, tB0, yyB0, ypB0));
    N_VScale(1, yyB0, b->y);
    b->t_start = tB0;
    return IDA_SUCCESS;
}

int sun_move_start(sun_backward *b, double t)
{
    SUN_TRY(IDAGetSolution(b->own, b->own->progress.t_return, b->y, b->own->slope));
    return IDAReInit(b->own, t, b->y, b->own->slope);
}

/* As in IDAS, the callbacks get the forward values that the program gives here. */
static int find_initial_values(sun_backward *b, double t_out, N_Vector y, N_Vector yp, N_Vector *s,
                               N_Vector *sp, const char *function)
{
    sun_memory *mem = b->forward;

    SUN_TRY(sun_need_record(mem, function));
    if (!y || !yp || (b->rhs_s && !(s && sp && mem->adjoint.s)))
        return sun_fail_s(
            mem, IDA_ILL_INPUT, function,
            "a forward vector is NULL, or sensitivities are needed and were not stored");
    N_VScale(1, y, FORWARD_Y(b));
    N_VScale(1, yp, mem->recalled_slope);
    for (int k = 0; b->rhs_s && mem->adjoint.s[k]; k++) {
        N_VScale(1, s[k], FORWARD_S(b)[k]);
        N_VScale(1, sp[k], mem->recalled_slopes[k]);
    }
    mem->adjoint.has_y = mem->adjoint.has_s = false;
    mem->is_lent = true;

    const int flag = IDACalcIC(b->own, IDA_YA_YDP_INIT, t_out);

    mem->is_lent = false;
    return flag;
}

int IDACalcICB(void *ida_mem, int which, sunrealtype tout1, N_Vector yy0, N_Vector yp0)
{
    SUN_BACKWARD(ida_mem, b, IDA_ILL_INPUT);
    return find_initial_values(b, tout1, yy0, yp0, NULL, NULL, __func__);
}

int IDACalcICBS(void *ida_mem, int which, sunrealtype tout1, N_Vector yy0, N_Vector yp0,
                N_Vector *yyS0, N_Vector *ypS0)
{
    SUN_BACKWARD(ida_mem, b, IDA_ILL_INPUT);
    return find_initial_values(b, tout1, yy0, yp0, yyS0, ypS0, __func__);
}

int IDAGetB(void *ida_mem, int which, sunrealtype *tret, N_Vector yy, N_Vector yp)
{
    SUN_BACKWARD(ida_mem, b, IDA_ILL_INPUT);
    SUN_TRY(sun_need_state(b->own, __func__));
    *tret = b->own->progress.t_return;
    return IDAGetSolution(b->own, *tret, yy, yp);
}

PASS(IDAGetConsistentIC, (b->own, yyB0, ypB0), N_Vector yyB0, N_Vector ypB0)
PASS(IDASetId, (b->own, idB), N_Vector idB)
PASS(IDASetSuppressAlg, (b->own, suppressalgB), sunbooleantype suppressalgB)
