/* Lets quadratures and sensitivities steer the step as the state does. */
#include "step/state.h"

firk_status firk_follow_attempt(firk_stepper *stepper, const firk_step_request *request,
                                firk_attempt *attempt)
{
    const firk_solved_step step = {.stage = stepper->stage,
                                   .scheme = stepper->in_use->scheme,
                                   .h = attempt->h,
                                   .t_end = attempt->t_end,
                                   .result = stepper->result,
                                   .draft = &stepper->draft,
                                   .fixed = attempt->fixed,
                                   .dense = attempt->dense,
                                   .continues = stepper->history.steps > 0,
                                   .error_failures = attempt->error_failures,
                                   .weights = stepper->weights};
    firk_estimate *estimate = &attempt->estimate;
    firk_follow_report report = {0};
    const firk_status status = request->follow(request->context, &step, &report);

    if (status != FIRK_OK) {
        attempt->outcome = FIRK_NOT_SOLVED;
        attempt->report.stale = report.stale;
        return status;
    }
    if (report.error > attempt->error.size) {
        attempt->error.size = report.error;
        estimate->smooth = firk_max(estimate->smooth, log(report.error / firk_smooth_margin));
    }
    if (report.dense_error > attempt->dense_error.size) {
        attempt->dense_error.size = report.dense_error;
        estimate->dense = log(report.dense_error);
    }
    estimate->undamped = firk_max(estimate->undamped, report.undamped);
    if (report.error > 1 || report.dense_error > 1)
        attempt->outcome = FIRK_TOO_INACCURATE;
    return FIRK_OK;
}
