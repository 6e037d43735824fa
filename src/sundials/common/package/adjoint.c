/* The recorded run, and the loop over its backward problems. */
#include "backward.h"

#include <stdlib.h>

int sun_need_adjoint(const sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    if (mem->adjoint.steps > 0)
        return FLAG(SUCCESS);
    return sun_fail_s(mem, FLAG(NO_ADJ), function, PREFIX "AdjInit has not succeeded yet");
}

int sun_need_record(const sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_adjoint(mem, function));
    if (mem->adjoint.recording)
        return FLAG(SUCCESS);
    return sun_fail_s(mem, FLAG(NO_FWD), function, FORWARD_NAME " has not been called");
}

int sun_find_backward(void *handle, int which, sun_backward **problem, const char *function)
{
    const sun_memory *mem = handle;

    SUN_TRY(sun_need_adjoint(mem, function));
    if (which < 0 || which >= mem->adjoint.count) {
        sun_fail_s(mem, FLAG(ILL_INPUT), function, "there is no backward problem %d", which);
        return FLAG(ILL_INPUT);
    }
    sun_backward *b = *problem = mem->adjoint.problems[which];
#if SUNDIALS_VERSION_MAJOR < 7
    b->own->handler = mem->handler;
    b->own->handler_data = mem->handler_data;
    b->own->error_file = mem->error_file;
#endif
    return b->own ? FLAG(SUCCESS) : FLAG(MEM_NULL);
}

int sun_recall(const sun_backward *b, double t, bool with_sensitivities)
{
    sun_memory *mem = b->forward;

    if (with_sensitivities && !mem->adjoint.s)
        return sun_fail_s(
            mem, FLAG(ILL_INPUT), BACKWARD_NAME,
            "a callback needs the sensitivities, which the forward run did not store");
    if (firk_sun_adjoint_recall(&mem->adjoint, mem->solver, t, with_sensitivities) == FIRK_OK)
        return 0;
    return sun_fail_s(mem, FLAG(GETY_BADT), BACKWARD_NAME, "firk: %s", firk_message(mem->solver));
}

int API(AdjInit)(void *handle, long int steps, int interp)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (steps <= 0 || (interp != FLAG(HERMITE) && interp != FLAG(POLYNOMIAL)))
        return sun_fail_s(mem, FLAG(ILL_INPUT), __func__,
                          "steps is not positive, or interp is unknown");
    API(AdjFree)(mem);
    mem->adjoint.steps = steps;
    return FLAG(SUCCESS);
}

int API(AdjReInit)(void *handle)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_adjoint(mem, __func__));
    if (mem->adjoint.recording)
        firk_record(mem->solver, -1);
    mem->adjoint.recording = false;
    return FLAG(SUCCESS);
}

static void destroy(sun_backward *b)
{
    void *own = b->own;

    API(Free)(&own);
    firk_sun_release(&b->y);
    free(b);
}

void API(AdjFree)(void *handle)
{
    sun_memory *mem = handle;

    if (!mem || mem->adjoint.steps == 0)
        return;
    API(AdjReInit)(mem);
    for (int i = 0; i < mem->adjoint.count; i++)
        destroy(mem->adjoint.problems[i]);
    firk_sun_adjoint_free(&mem->adjoint);
}

/* The forward run tells of no checkpoint but the first, whose interval is the whole run. */
int API(GetAdjCheckPointsInfo)(void *handle, sun_checkpoint *ckpnt)
{
    sun_memory *mem = handle;

    SUN_TRY(sun_need_adjoint(mem, __func__));
    if (mem->adjoint.recording)
        *ckpnt = (sun_checkpoint){.my_addr = &mem->adjoint,
                                  .t0 = mem->adjoint.t_initial,
                                  .t1 = mem->adjoint.t_final,
                                  .nstep = sun_count(mem, FIRK_STEPS),
                                  .order = sun_order(mem),
                                  .step = firk_get_quantity(mem->solver, FIRK_FIRST_STEP)};
    return FLAG(SUCCESS);
}

int sun_begin_forward(sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_adjoint(mem, function));
    SUN_TRY(sun_need_state(mem, function));

    const sun_part *sensitivities = &mem->parts[FIRK_SENSITIVITIES];
    const bool is_restarted = mem->progress.steps == 0 && mem->progress.t_return != mem->t_recorded;
    if ((!mem->adjoint.recording || is_restarted) &&
        firk_sun_adjoint_begin(&mem->adjoint, mem->solver, mem->progress.t_return, mem->state,
                               sensitivities->active ? sensitivities->count : 0) != FIRK_OK)
        return sun_fail_s(mem, FLAG(MEM_FAIL), function, "no memory for the record");
    return FLAG(SUCCESS);
}

int sun_end_forward(sun_memory *mem, int flag, int *checkpoints)
{
    mem->adjoint.t_final = firk_get_quantity(mem->solver, FIRK_TIME);
    mem->adjoint.has_y = mem->adjoint.has_s = false;
    mem->t_recorded = mem->progress.t_return;
    if (checkpoints)
        *checkpoints = 0;
    return flag;
}

int sun_record_no_sensitivities(sun_memory *mem, const char *function)
{
    SUN_TRY(sun_need_adjoint(mem, function));
    mem->adjoint.without_sensitivities = true;
    return FLAG(SUCCESS);
}

int sun_get_recorded(const sun_memory *mem, double t, int derivative, N_Vector y,
                     const char *function)
{
    SUN_TRY(sun_need_record(mem, function));
    if (firk_recall(mem->solver, t, derivative, y, NULL) == FIRK_OK)
        return FLAG(SUCCESS);
    return sun_fail_s(mem, FLAG(GETY_BADT), function, "firk: %s", firk_message(mem->solver));
}

int sun_add_backward(sun_memory *mem, void *own, int *which, const char *function)
{
    sun_backward *b = own ? calloc(1, sizeof *b) : NULL;

    if (!b || !firk_sun_adjoint_add(&mem->adjoint, b)) {
        API(Free)(&own);
        free(b);
        return sun_fail_s(mem, FLAG(MEM_FAIL), function, "the backward problem could not be made");
    }
    b->forward = mem;
    b->own = own;
    b->own->user_data = b;
    *which = mem->adjoint.count - 1;
    return FLAG(SUCCESS);
}

static int check_problem(sun_memory *mem, int which)
{
    sun_backward *b = NULL;

    SUN_TRY(sun_find_backward(mem, which, &b, BACKWARD_NAME));
    SUN_TRY(sun_need_state(b->own, BACKWARD_NAME));
    if ((b->rhs_s || b->integrand_s) && !mem->adjoint.s)
        return sun_fail_s(mem, FLAG(ILL_INPUT), BACKWARD_NAME,
                          "problem %d needs the sensitivities, which the forward run did not store",
                          which);

    double t = b->own->progress.t_return;
    if (!firk_sun_adjoint_covers(&mem->adjoint, &t))
        return sun_fail_s(mem, FLAG(BAD_TB0), BACKWARD_NAME,
                          "problem %d starts at %.17g, outside the forward run from %.17g to %.17g",
                          which, t, mem->adjoint.t_initial, mem->adjoint.t_final);
    if (t == b->own->progress.t_return)
        return FLAG(SUCCESS);
    b->t_start = t; /* it was outside by rounding */
    return sun_move_start(b, t);
}

/* A problem that begins at or before t_out does not move, nor does one that has arrived. */
static int advance(sun_backward *b, double t_out, int task)
{
    const firk_sun_adjoint *adjoint = &b->forward->adjoint;
    double t = b->own->progress.t_return;

    if (!firk_sun_adjoint_before(adjoint, t_out, b->t_start) ||
        (task == FLAG(ONE_STEP) && t == adjoint->t_initial))
        return FLAG(SUCCESS);
    return sun_solve(b->own, t_out, b->y, &t, task);
}

int sun_solve_backward(sun_memory *mem, double tBout, int itaskB)
{
    SUN_TRY(sun_need_adjoint(mem, BACKWARD_NAME));
    if (mem->adjoint.count == 0)
        return sun_fail_s(mem, FLAG(NO_BCK), BACKWARD_NAME, "there is no backward problem");
    SUN_TRY(sun_need_record(mem, BACKWARD_NAME));
    for (int which = 0; which < mem->adjoint.count; which++)
        SUN_TRY(check_problem(mem, which));
    if (itaskB != FLAG(NORMAL) && itaskB != FLAG(ONE_STEP))
        return sun_fail_s(mem, FLAG(ILL_INPUT), BACKWARD_NAME,
                          "itaskB is neither " FLAG_PREFIX "NORMAL nor " FLAG_PREFIX "ONE_STEP");
    if (!firk_sun_adjoint_covers(&mem->adjoint, &tBout))
        return sun_fail_s(mem, FLAG(ILL_INPUT), BACKWARD_NAME,
                          "tBout = %.17g is outside the forward run from %.17g to %.17g", tBout,
                          mem->adjoint.t_initial, mem->adjoint.t_final);

    int flag = FLAG(SUCCESS);
    for (int which = 0; which < mem->adjoint.count && flag >= 0; which++)
        flag = advance(mem->adjoint.problems[which], tBout, itaskB);
    return flag;
}
