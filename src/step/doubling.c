/* Steps with a user's tableau. The error is the difference between one step and two halves. */
#include "step/state.h"

#include <float.h>
#include <math.h>

/* The steps of a run at order p, over rtol^(-1 / p), on a problem of one time scale. */
static const double steps_per_scale = 0.2;

/* A step is held to no less than this share of the tolerance, or low orders would never arrive. */
static const double least_share = 0.01;

enum {     /* columns of the work block */
    OTHER, /* the result that is not kept */
    MIDDLE,
    /* what the interpolant is made from, in this order */
    RISE,
    START_TURN,
    END_TURN,
    BULGE
};

/*
 * A solve that a stale Jacobian spoiled is repeated here. If the whole attempt were, its first
 * solve would take the fresh Jacobian, and the same half would meet a stale one again.
 */
static firk_status solve(firk_stepper *stepper, const firk_stage_task *task, firk_block result,
                         firk_stage_report *report)
{
    firk_status status = FIRK_OK;

    if (task->gain == 0 && firk_is_explicit(stepper->method.tableau))
        return firk_stage_explicit(stepper->stage, task, result);
    for (int round = 0; round < 2; round++) {
        firk_zero(&stepper->model->space, stepper->method.tableau->s,
                  firk_stage_slopes(stepper->stage));
        status = firk_stage_solve(stepper->stage, task, result, report);
        if (status != FIRK_RETRY || !report->stale)
            break;
    }
    return status;
}

/*
 * A bound covers one step of the method. That of two halves would also need the factor by which the
 * second magnifies an error of the first, so a certified run keeps the whole step.
 */
static bool keeps_whole(const firk_stepper *stepper)
{
    return stepper->method.gains != NULL;
}

/*
 * The share of the tolerance that the difference may take, so that the errors of all steps add up
 * to about the tolerance. The halves are 2^p - 1 times better than it, but only unless stiffness
 * reduces the order, so the share is at most 1. It stays above the noise. The size of the state is
 * about 1 / rtol.
 */
static double error_share(const firk_stepper *stepper)
{
    const int p = stepper->method.order;
    const double steps = 1 + steps_per_scale * pow(stepper->size, 1.0 / p);
    const double share = (keeps_whole(stepper) ? 1 : ldexp(1, p) - 1) / steps;

    return fmin(fmax(share, fmax(least_share, firk_noise * firk_rounding * stepper->size)), 1);
}

static firk_status take_fixed(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    firk_stage_task task;

    FIRK_TRY(firk_method_task(stepper, now->t, attempt->h, now->u, &task));
    task.fixed = true;
    return solve(stepper, &task, stepper->result, &attempt->report);
}

static firk_status take_doubled(firk_stepper *stepper, firk_attempt *attempt, double share)
{
    const firk_trajectory *now = stepper->trajectory;
    const firk_block other = firk_work_column(stepper, OTHER);
    const firk_block middle = firk_work_column(stepper, MIDDLE);
    firk_stage_task task;

    FIRK_TRY(firk_method_task(stepper, now->t, attempt->h, now->u, &task));
    task.tolerance *= share;
    FIRK_TRY(
        solve(stepper, &task, keeps_whole(stepper) ? stepper->result : other, &attempt->report));

    const firk_stage_report whole = attempt->report;
    task.gain = 0;
    task.h /= 2;
    FIRK_TRY(solve(stepper, &task, middle, &attempt->report));
    task.t += task.h;
    task.u = middle;
    FIRK_TRY(
        solve(stepper, &task, keeps_whole(stepper) ? other : stepper->result, &attempt->report));
    attempt->report = whole;
    return FIRK_OK;
}

/*
 * In a stiff component h y' is mostly the error of y times h J, and with fixed steps nothing holds
 * that down. Taking (1 - R)^2 of each turn away leaves a straight line there, and the order of the
 * cubic elsewhere.
 */
static firk_status straighten_stiff_part(firk_stepper *stepper)
{
    const firk_space *space = &stepper->model->space;
    const firk_block stiff = firk_work_column(stepper, OTHER);

    for (int end = START_TURN; end <= END_TURN; end++) {
        const firk_block turn = firk_work_column(stepper, end);

        firk_copy(space, 1, stiff, turn);
        FIRK_TRY(firk_stage_stiff_part(stepper->stage, stiff));
        FIRK_TRY(firk_stage_stiff_part(stepper->stage, stiff));
        firk_sum(space, 1, turn, 1, turn, -1, stiff);
    }
    return FIRK_OK;
}

/*
 * Hermite's cubic, from the rise over the step and the turn, h y' - rise, at both ends. If there is
 * a middle value, a quartic term takes in the bulge, middle - (start + end) / 2, and is the cubic's
 * error.
 */
static firk_status interpolate(firk_stepper *stepper, const firk_attempt *attempt)
{
    static const double cubic[] = {0.5, -0.05, -0.05, 0, -1. / 12, 1. / 12, 0, 0.05, 0.05};
    static const double quartic[] = {0.5, -0.05, -0.05, 0, 0, 1. / 84,  -1. / 84, -16. / 21,
                                     0,   0.05,  0.05,  0, 0, -1. / 35, 1. / 35,  8. / 35};
    const firk_space *space = &stepper->model->space;
    const firk_block u = stepper->trajectory->u;
    const firk_block rise = firk_work_column(stepper, RISE);
    const firk_block bulge = firk_work_column(stepper, BULGE);
    const int degree = attempt->fixed ? 3 : FIRK_DOUBLING_DEGREE;
    const double h = attempt->h;

    firk_sum(space, 1, rise, 1, stepper->result, -1, u);
    firk_sum(space, 1, firk_work_column(stepper, START_TURN), h, stepper->start_derivative, -1,
             rise);
    firk_sum(space, 1, firk_work_column(stepper, END_TURN), h, stepper->end_derivative, -1, rise);
    if (attempt->fixed) {
        FIRK_TRY(straighten_stiff_part(stepper));
    } else {
        firk_sum(space, 1, bulge, 1, firk_work_column(stepper, MIDDLE), -1, u);
        firk_sum(space, 1, bulge, 1, bulge, -0.5, rise);
    }
    stepper->draft.degree = degree;
    firk_combine(space, stepper->draft.a,
                 (firk_coefficients){degree, degree, degree == 3 ? cubic : quartic}, rise);
    return FIRK_OK;
}

firk_status firk_attempt_doubled(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_space *space = &stepper->model->space;
    const firk_block difference = firk_work_column(stepper, OTHER);
    const double share = attempt->fixed ? 1 : error_share(stepper);

    FIRK_TRY(attempt->fixed ? take_fixed(stepper, attempt) : take_doubled(stepper, attempt, share));
    FIRK_TRY(firk_stage_derivative(stepper->stage, attempt->t_end, stepper->result,
                                   stepper->end_derivative));
    FIRK_TRY(interpolate(stepper, attempt));
    if (attempt->fixed)
        return FIRK_OK;

    firk_weigh_result(stepper, attempt);
    firk_sum(space, 1, difference, 1, difference, -1, stepper->result);
    firk_scale(space, 1, stepper->local_error, 1 / share, difference);
    attempt->error = (firk_step_error){firk_norm(space, 1, stepper->local_error, stepper->weights),
                                       stepper->method.order + 1};
    attempt->dense_error = (firk_step_error){
        firk_norm(space, 1, firk_column(space, stepper->draft.a, 3), stepper->weights),
        FIRK_DOUBLING_DEGREE};
    return FIRK_OK;
}
