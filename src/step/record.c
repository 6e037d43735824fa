/* Tells an observer what became of an attempt, and why. */
#include "step/state.h"

/* What set the size of an accepted step. */
static const char *limit_of(const firk_stepper *stepper, const firk_step_request *request,
                            const firk_attempt *attempt)
{
    const double h = fabs(attempt->h), rounding = 1 + 1e-6;

    if (attempt->fixed)
        return "fixed_step";
    if (attempt->t_end == request->t_limit)
        return "stop time or discontinuity";
    if (attempt->t_end == request->t_out)
        return "output";
    if (request->limits->max > 0 && h * rounding >= request->limits->max)
        return "max_step";
    if (attempt->error_failures || attempt->solve_failures)
        return "retry";
    if (h <= request->limits->min * rounding)
        return "min_step";
    if (h * rounding < attempt->planned)
        return "output";
    if (stepper->history.steps == 0)
        return "first step";
    return stepper->history.is_held ? "iteration" : "error";
}

void firk_record_attempt(const firk_stepper *stepper, const firk_step_request *request,
                         const firk_attempt *attempt, firk_status status)
{
    const bool between = attempt->dense && attempt->dense_error.size > attempt->error.size;
    const bool measured = attempt->outcome != FIRK_NOT_SOLVED && !attempt->fixed;
    firk_attempt_record record = {
        .h = attempt->h,
        .stages = stepper->in_use->tableau->s,
        .order = stepper->in_use->order,
        .iterations = (int)(stepper->model->counts[FIRK_ITERATIONS] - attempt->iterations_before),
        .error = !measured ? NAN
                 : between ? attempt->dense_error.size
                           : attempt->error.size,
        .outcome = status != FIRK_OK                  ? "failed"
                   : attempt->outcome == FIRK_REFUSED ? "refused"
                                                      : "unsolved",
        .reason = stepper->model->error.message,
        .component = attempt->report.culprit};

    if (attempt->outcome == FIRK_ACCEPTED || attempt->outcome == FIRK_TOO_INACCURATE) {
        const bool accepted = attempt->outcome == FIRK_ACCEPTED;

        record.outcome = accepted ? "accepted" : "inaccurate";
        record.reason = accepted  ? limit_of(stepper, request, attempt)
                        : between ? "error between steps"
                                  : "error";
        record.component =
            measured ? firk_largest(&stepper->model->space, stepper->local_error, stepper->weights)
                     : -1;
    }
    request->observe(request->context, &record);
}
