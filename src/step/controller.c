/* The size of the next try, from the error, the stage iteration and the cost of new factors. */
#include "step/state.h"

/* Steps aim at this error, in tolerances: a rejection costs more than a slightly shorter step. */
static const double target_error = 0.15;

/* The step ratio at which the error would be `aim`. */
static double ratio_for(firk_step_error error, double aim)
{
    return firk_rough_pow(aim / (error.size + DBL_MIN), 1 / error.order);
}

/*
 * Gustafsson's predictive controller (1994). If the ideal step h (aim / err)^(1 / k) has fallen, it
 * is expected to fall by the same factor again. 0 stands for an unknown last one.
 */
static double predict_step(double ideal, double last_ideal)
{
    return ideal < last_ideal ? ideal * firk_max(ideal / last_ideal, 1 / firk_max_step_ratio)
                              : ideal;
}

static double widest_ratio(const firk_history *history)
{
    return history->steps == 0 ? firk_max_step_ratio * firk_max_step_ratio : firk_max_step_ratio;
}

static double after_acceptance(firk_history *history, const firk_attempt *attempt, double converges)
{
    const double h = fabs(attempt->h);
    const bool had_failures = attempt->error_failures || attempt->solve_failures;
    const double growth = had_failures ? 1 : widest_ratio(history);
    const double ideal = firk_min(h * ratio_for(attempt->error, target_error), converges);
    /* The estimate of a step that was cut short, or is far too short, is mostly noise. */
    const bool was_cut_short = 2 * h < attempt->planned;
    const bool is_noise = was_cut_short || ideal > firk_max_step_ratio * h;

    double next = predict_step(ideal, was_cut_short ? 0 : history->ideal);
    history->ideal = is_noise ? 0 : ideal;
    next = firk_min(next, growth * (was_cut_short ? attempt->planned : h));
    if (was_cut_short && !attempt->dense && attempt->error.size < target_error)
        return firk_max(next, attempt->planned);

    /* Only a dense step measures the stiff part; until the next, its finding fades slowly. */
    const double share = firk_min(h * ratio_for(attempt->dense_error, target_error) / next, 1);
    history->dense_share = attempt->dense || history->dense_share == 0
                               ? share
                               : firk_min(share, history->dense_share / firk_fading);
    return next;
}

static double ratio_after_failure(const firk_history *history, const firk_attempt *attempt)
{
    const double least = 1 / widest_ratio(history);

    if (attempt->outcome == FIRK_REFUSED)
        return attempt->cut;
    if (attempt->outcome == FIRK_NOT_SOLVED)
        return attempt->report.stale ? 1 : attempt->solve_failures > 2 ? least : 0.5;
    /* An error that did not fall as its order says comes from a kink, which has a low order. */
    firk_step_error error = attempt->error;
    if (attempt->dense && attempt->dense_error.size > error.size)
        error = attempt->dense_error;
    error.order = firk_max(error.order / attempt->error_failures, 1);
    return firk_max(ratio_for(error, target_error), least);
}

firk_status firk_next_step(firk_stepper *stepper, const firk_step_request *request,
                           const firk_attempt *attempt, double *h)
{
    firk_history *history = &stepper->history;
    const double taken = fabs(attempt->h);
    const double converges = firk_stage_longest_step(stepper->stage);

    if (attempt->outcome != FIRK_ACCEPTED) {
        history->dense_share = 1;
        *h = taken * ratio_after_failure(history, attempt);
        return FIRK_OK;
    }

    /* The estimate of a damping step says nothing of the method. */
    *h = attempt->planned;
    if (stepper->in_use == &stepper->method) {
        const double most = request->limits->max > 0 ? request->limits->max : INFINITY;
        double ratio = 1;

        *h = after_acceptance(history, attempt, converges);
        history->is_held = converges < taken * ratio_for(attempt->error, target_error);
        stepper->trajectory->held_steps += history->is_held;
        if (stepper->varies_order)
            FIRK_TRY(firk_adapt_order(stepper, attempt, firk_min(converges, most), &ratio));
        *h *= ratio;
        history->ideal *= ratio;
    }
    /* Until a damping step is due, little time must pass in which the error could do more harm. */
    if (attempt->estimate.undamped > firk_max_undamped && stepper->damper.tableau &&
        !firk_damping_is_due(stepper))
        *h = firk_min(*h, taken / 2);
    *h = firk_min(*h, firk_pulse_step(stepper));
    *h = fabs(firk_stage_hold_step(stepper->stage, request->direction * *h));
    return FIRK_OK;
}
