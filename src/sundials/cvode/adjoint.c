/* CVODES's recorded run, and the loop over its backward problems. */
#include "backward.h"

#include <stdlib.h>

static int need_adjoint(const cv_memory *mem, const char *function)
{
    SUN_TRY(sun_need_handle(mem, function));
    if (mem->adjoint.steps > 0)
        return CV_SUCCESS;
    return cv_fail_s(mem, CV_NO_ADJ, function, "CVodeAdjInit has not succeeded yet");
}

static int need_record(const cv_memory *mem, const char *function)
{
    SUN_TRY(need_adjoint(mem, function));
    if (mem->adjoint.recording)
        return CV_SUCCESS;
    return cv_fail_s(mem, CV_NO_FWD, function, "CVodeF has not been called");
}

int firk_cv_find_backward(void *cvode_mem, int which, cv_backward **problem, const char *function)
{
    const cv_memory *mem = cvode_mem;

    SUN_TRY(need_adjoint(mem, function));
    if (which < 0 || which >= mem->adjoint.count) {
        cv_fail_s(mem, CV_ILL_INPUT, function, "there is no backward problem %d", which);
        return CV_ILL_INPUT;
    }
    cv_backward *b = *problem = mem->adjoint.problems[which];
#if SUNDIALS_VERSION_MAJOR < 7
    b->own->handler = mem->handler;
    b->own->handler_data = mem->handler_data;
    b->own->error_file = mem->error_file;
#endif
    return b->own ? CV_SUCCESS : CV_MEM_NULL;
}

int firk_cv_recall(const cv_backward *b, double t, bool with_sensitivities)
{
    cv_memory *mem = b->forward;

    if (with_sensitivities && !mem->adjoint.s)
        return cv_fail_s(mem, CV_ILL_INPUT, "CVodeB",
                         "a callback needs the sensitivities, which CVodeF did not store");
    if (firk_sun_adjoint_recall(&mem->adjoint, mem->solver, t, with_sensitivities) == FIRK_OK)
        return 0;
    return cv_fail_s(mem, CV_GETY_BADT, "CVodeB", "firk: %s", firk_message(mem->solver));
}

int CVodeAdjInit(void *cvode_mem, long int steps, int interp)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(sun_need_handle(mem, __func__));
    if (steps <= 0 || (interp != CV_HERMITE && interp != CV_POLYNOMIAL))
        return cv_fail_s(mem, CV_ILL_INPUT, __func__,
                         "steps is not positive, or interp is unknown");
    CVodeAdjFree(mem);
    mem->adjoint.steps = steps;
    return CV_SUCCESS;
}

int CVodeAdjReInit(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(need_adjoint(mem, __func__));
    if (mem->adjoint.recording)
        firk_record(mem->solver, -1);
    mem->adjoint.recording = false;
    return CV_SUCCESS;
}

static void destroy(cv_backward *b)
{
    void *own = b->own;

    CVodeFree(&own);
    firk_sun_release(&b->y);
    free(b);
}

void CVodeAdjFree(void *cvode_mem)
{
    cv_memory *mem = cvode_mem;

    if (!mem || mem->adjoint.steps == 0)
        return;
    CVodeAdjReInit(mem);
    for (int i = 0; i < mem->adjoint.count; i++)
        destroy(mem->adjoint.problems[i]);
    firk_sun_adjoint_free(&mem->adjoint);
}

int CVodeSetAdjNoSensi(void *cvode_mem)
{
    SUN_TRY(need_adjoint(cvode_mem, __func__));
    ((cv_memory *)cvode_mem)->adjoint.without_sensitivities = true;
    return CV_SUCCESS;
}

int CVodeF(void *cvode_mem, sunrealtype tout, N_Vector yout, sunrealtype *tret, int itask,
           int *ncheckPtr)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(need_adjoint(mem, __func__));
    SUN_TRY(sun_need_state(mem, __func__));

    const cv_part *sensitivities = &mem->parts[FIRK_SENSITIVITIES];
    const bool is_restarted = mem->progress.steps == 0 && mem->progress.t_return != mem->t_recorded;
    if ((!mem->adjoint.recording || is_restarted) &&
        firk_sun_adjoint_begin(&mem->adjoint, mem->solver, mem->progress.t_return, mem->state,
                               sensitivities->active ? sensitivities->count : 0) != FIRK_OK)
        return cv_fail_s(mem, CV_MEM_FAIL, __func__, "no memory for the record");

    const int flag = CVode(mem, tout, yout, tret, itask);
    mem->adjoint.t_final = firk_get_quantity(mem->solver, FIRK_TIME);
    mem->adjoint.has_y = mem->adjoint.has_s = false;
    mem->t_recorded = mem->progress.t_return;
    if (ncheckPtr)
        *ncheckPtr = 0;
    return flag;
}

int CVodeGetAdjY(void *cvode_mem, sunrealtype t, N_Vector y)
{
    const cv_memory *mem = cvode_mem;

    SUN_TRY(need_record(mem, __func__));
    if (firk_recall(mem->solver, t, 0, y, NULL) == FIRK_OK)
        return CV_SUCCESS;
    return cv_fail_s(mem, CV_GETY_BADT, __func__, "firk: %s", firk_message(mem->solver));
}

/* CVodeF tells of no checkpoint but the first, whose interval is the whole run. */
int CVodeGetAdjCheckPointsInfo(void *cvode_mem, CVadjCheckPointRec *ckpnt)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(need_adjoint(mem, __func__));
    if (mem->adjoint.recording)
        *ckpnt = (CVadjCheckPointRec){.my_addr = &mem->adjoint,
                                      .t0 = mem->adjoint.t_initial,
                                      .t1 = mem->adjoint.t_final,
                                      .nstep = sun_count(mem, FIRK_STEPS),
                                      .order = sun_order(mem),
                                      .step = firk_get_quantity(mem->solver, FIRK_FIRST_STEP)};
    return CV_SUCCESS;
}

int CVodeCreateB(void *cvode_mem, int lmmB, int *which)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(need_adjoint(mem, __func__));

    cv_backward *b = calloc(1, sizeof *b);
    if (!b)
        return cv_fail_s(mem, CV_MEM_FAIL, __func__, "no memory for the backward problem");
    b->forward = mem;
    b->own = CVodeCreate(lmmB, mem->context);
    if (!b->own || !firk_sun_adjoint_add(&mem->adjoint, b)) {
        destroy(b);
        return cv_fail_s(mem, CV_MEM_FAIL, __func__, "the backward problem could not be made");
    }
    b->own->user_data = b;
    *which = mem->adjoint.count - 1;
    return CV_SUCCESS;
}

static int check_problem(cv_memory *mem, int which)
{
    cv_backward *b = NULL;

    SUN_TRY(firk_cv_find_backward(mem, which, &b, "CVodeB"));
    SUN_TRY(sun_need_state(b->own, "CVodeB"));
    if ((b->rhs_s || b->integrand_s) && !mem->adjoint.s)
        return cv_fail_s(mem, CV_ILL_INPUT, "CVodeB",
                         "problem %d needs the sensitivities, which CVodeF did not store", which);

    double t = b->own->progress.t_return;
    if (!firk_sun_adjoint_covers(&mem->adjoint, &t))
        return cv_fail_s(mem, CV_BAD_TB0, "CVodeB",
                         "problem %d starts at %.17g, outside the forward run from %.17g to %.17g",
                         which, t, mem->adjoint.t_initial, mem->adjoint.t_final);
    if (t == b->own->progress.t_return)
        return CV_SUCCESS;
    b->t_start = t; /* it was outside by rounding */
    return CVodeReInit(b->own, t, b->y);
}

/* A problem that begins at or before t_out does not move, nor does one that has arrived. */
static int advance(cv_backward *b, double t_out, int task)
{
    const firk_sun_adjoint *adjoint = &b->forward->adjoint;
    double t = b->own->progress.t_return;

    if (!firk_sun_adjoint_before(adjoint, t_out, b->t_start) ||
        (task == CV_ONE_STEP && t == adjoint->t_initial))
        return CV_SUCCESS;
    return CVode(b->own, t_out, b->y, &t, task);
}

int CVodeB(void *cvode_mem, sunrealtype tBout, int itaskB)
{
    cv_memory *mem = cvode_mem;

    SUN_TRY(need_adjoint(mem, __func__));
    if (mem->adjoint.count == 0)
        return cv_fail_s(mem, CV_NO_BCK, __func__, "there is no backward problem");
    SUN_TRY(need_record(mem, __func__));
    for (int which = 0; which < mem->adjoint.count; which++)
        SUN_TRY(check_problem(mem, which));
    if (itaskB != CV_NORMAL && itaskB != CV_ONE_STEP)
        return cv_fail_s(mem, CV_ILL_INPUT, __func__,
                         "itaskB is neither CV_NORMAL nor CV_ONE_STEP");
    if (!firk_sun_adjoint_covers(&mem->adjoint, &tBout))
        return cv_fail_s(mem, CV_ILL_INPUT, __func__,
                         "tBout = %.17g is outside the forward run from %.17g to %.17g", tBout,
                         mem->adjoint.t_initial, mem->adjoint.t_final);

    int flag = CV_SUCCESS;
    for (int which = 0; which < mem->adjoint.count && flag >= 0; which++)
        flag = advance(mem->adjoint.problems[which], tBout, itaskB);
    return flag;
}
