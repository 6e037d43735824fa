/* Steps with a user's tableau. The error is the difference between one step and two halves. */
#include "solver/stepper_state.h"

#include <math.h>

/* Errors below this are as good as zero. */
static const double negligible = 1e-30;

enum { /* columns of the work block */
    WHOLE,
    MIDDLE,
    /* what the interpolant is made from, in this order */
    RISE,
    START_RATE,
    END_RATE,
    BULGE
};

static bool is_explicit(const firk_tableau *tableau)
{
    for (int i = 0; i < tableau->s; i++)
        for (int j = i; j < tableau->s; j++)
            if (tableau->A[i * tableau->s + j] != 0)
                return false;
    return true;
}

/* Each slope follows from those before it. No residual is left, so all forms agree. */
static firk_status explicit_step(firk_stepper *stepper, const firk_stage_task *task,
                                 firk_block result)
{
    const firk_space *space = &stepper->model->space;
    const firk_tableau *tableau = stepper->method.tableau;
    firk_stage *stage = &stepper->stage;

    for (int i = 0; i < tableau->s; i++) {
        const firk_block x = firk_column(space, stage->x, i);
        const double t = task->t + tableau->c[i] * task->h;
        firk_mix_onto(space, stage->Y, task->u,
                      (firk_small){1, i, &tableau->A[(ptrdiff_t)i * tableau->s]}, stage->x);
        FIRK_TRY(firk_stage_derivative(stage, t, stage->Y, x));
        firk_scale(space, 1, x, task->h, x);
    }
    firk_mix_onto(space, result, task->u, (firk_small){1, tableau->s, tableau->b}, stage->x);
    return FIRK_OK;
}

static firk_status take(firk_stepper *stepper, firk_attempt *attempt, double t, double h,
                        firk_block u, firk_block result)
{
    firk_stage_task task;

    FIRK_TRY(firk_method_task(stepper, t, h, u, &task));
    if (task.gain == 0 && is_explicit(stepper->method.tableau))
        return explicit_step(stepper, &task, result);
    task.persistent = attempt->fixed;
    firk_zero(&stepper->model->space, stepper->method.tableau->s, stepper->stage.x);
    return firk_stage_solve(&stepper->stage, &task, result, &attempt->report);
}

static firk_status take_halves(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    const firk_block middle = firk_work_column(stepper, MIDDLE);
    const double half = attempt->h / 2;

    FIRK_TRY(take(stepper, attempt, now->t, half, now->u, middle));
    const firk_stage_report first = attempt->report;
    FIRK_TRY(take(stepper, attempt, now->t + half, half, middle, stepper->result));
    attempt->report.bound += first.bound;
    attempt->report.certified &= first.certified;
    return FIRK_OK;
}

/*
 * Hermite's cubic, from the rise over the step and h y' at both ends. If there is a middle value, a
 * quartic term takes in the bulge, middle - (start + end) / 2, and is the cubic's error.
 */
static void interpolate(firk_stepper *stepper, const firk_attempt *attempt)
{
    static const double cubic[] = {0.6, -0.05, -0.05, 0, -1. / 12, 1. / 12, -0.1, 0.05, 0.05};
    static const double quartic[] = {0.6,  -0.05, -0.05, 0, 0, 1. / 84,  -1. / 84, -16. / 21,
                                     -0.1, 0.05,  0.05,  0, 0, -1. / 35, 1. / 35,  8. / 35};
    const firk_space *space = &stepper->model->space;
    const firk_block u = stepper->trajectory->u;
    const firk_block rise = firk_work_column(stepper, RISE);
    const firk_block bulge = firk_work_column(stepper, BULGE);
    const int degree = attempt->fixed ? 3 : FIRK_DOUBLING_DEGREE;

    firk_sum(space, 1, rise, 1, stepper->result, -1, u);
    firk_scale(space, 1, firk_work_column(stepper, START_RATE), attempt->h, stepper->start_rate);
    firk_scale(space, 1, firk_work_column(stepper, END_RATE), attempt->h, stepper->end_rate);
    firk_sum(space, 1, bulge, 1, firk_work_column(stepper, MIDDLE), -1, u);
    firk_sum(space, 1, bulge, 1, bulge, -0.5, rise);
    stepper->draft.degree = degree;
    firk_mix(space, stepper->draft.a, (firk_small){degree, degree, degree == 3 ? cubic : quartic},
             rise);
}

firk_status firk_attempt_doubled(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_space *space = &stepper->model->space;
    const firk_trajectory *now = stepper->trajectory;
    const firk_block whole = attempt->fixed ? stepper->result : firk_work_column(stepper, WHOLE);

    FIRK_TRY(take(stepper, attempt, now->t, attempt->h, now->u, whole));
    if (!attempt->fixed)
        FIRK_TRY(take_halves(stepper, attempt));
    FIRK_TRY(
        firk_stage_derivative(&stepper->stage, attempt->t_end, stepper->result, stepper->end_rate));
    interpolate(stepper, attempt);
    if (attempt->fixed)
        return FIRK_OK;

    /* Not divided by 2^order - 1: stiffness may have reduced the order. */
    firk_sum(space, 1, whole, 1, whole, -1, stepper->result);
    attempt->error_scale = 1;
    attempt->room = pow(firk_norm(space, 1, whole, stepper->weights) + negligible,
                        -1.0 / (stepper->method.order + 1));
    const double quartic_term =
        firk_norm(space, 1, firk_column(space, stepper->draft.a, 3), stepper->weights);
    attempt->dense_room = pow(quartic_term + negligible, -0.25);
    return FIRK_OK;
}
