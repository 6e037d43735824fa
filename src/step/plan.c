/* Fits a step to the user's limits, to the times ahead, and to the resolution of t. */
#include "step/state.h"

enum {
    /* With outputs this many steps apart it costs little to end a step on each. */
    STEPS_BEFORE_LANDING = 2
};

/*
 * Shortens h so that at most two steps, the last no longer than `last`, end exactly `way` on. One
 * may stretch a little, to leave no sliver.
 */
static double approach(double h, double last, double way)
{
    if (way <= firk_slack * last)
        return way;
    return way < h + last ? way * (h / (h + last)) : h;
}

/* A step that holds an output is shorter, for the interpolant's sake. */
static double fit(const firk_stepper *stepper, const firk_step_request *request,
                  const firk_attempt *attempt, double way)
{
    const firk_step_limits *limits = request->limits;
    const double share = stepper->history.dense_share;
    const double to_out = fabs(request->t_out - stepper->trajectory->t);
    const double longest = limits->max > 0 ? limits->max : INFINITY;
    const double dense = attempt->planned * (share > 0 ? share : 1);
    const bool retries = attempt->error_failures || attempt->solve_failures;
    double h = attempt->planned;

    if (request->dense || (to_out < way && to_out < h))
        h = dense;
    h = firk_min(firk_max(h, limits->min), longest);
    const double last = to_out <= way ? firk_min(h, firk_max(dense, limits->min)) : h;
    const double fitted = approach(h, retries ? last / firk_slack : last, way);
    return firk_min(firk_max(fitted, limits->min), longest);
}

static bool is_output_distant(const firk_history *history, const firk_step_request *request)
{
    return history->t_out == request->t_out && history->steps_toward_out >= STEPS_BEFORE_LANDING;
}

static double choose_goal(const firk_stepper *stepper, const firk_step_request *request)
{
    const double t = stepper->trajectory->t;
    const bool lands = !request->dense && fabs(request->t_out - t) < fabs(request->t_limit - t) &&
                       is_output_distant(&stepper->history, request);

    return lands ? request->t_out : request->t_limit;
}

/*
 * A transient that t cannot resolve is followed all the same. Its steps add up in t_rest until they
 * meet the next number exactly, so the state that belongs to each t is the right one.
 */
static void plan_unresolved(const firk_trajectory *now, double direction, double h,
                            firk_attempt *attempt)
{
    double next = nextafter(now->t, direction * INFINITY);
    /* The farthest number within reach: steps held to one spacing could never grow out of it. */
    while (fabs(nextafter(next, direction * INFINITY) - now->t - now->t_rest) <= h)
        next = nextafter(next, direction * INFINITY);
    const double way = fabs(next - now->t - now->t_rest);

    attempt->t_end = way <= h ? next : now->t;
    attempt->h = direction * (way <= h && way > 0 ? way : h);
}

void firk_plan_step(const firk_stepper *stepper, const firk_step_request *request,
                    firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    const double t = now->t;
    const double goal = attempt->fixed ? request->t_limit : choose_goal(stepper, request);
    const double way = fabs(goal - t - now->t_rest);
    const double h = attempt->fixed ? attempt->planned : fit(stepper, request, attempt, way);

    if (!attempt->fixed && h < way && h < firk_time_resolution(t)) {
        plan_unresolved(now, request->direction, h, attempt);
    } else {
        /* Rounding in t must not leave a sliver after a whole number of fixed or longest steps. */
        const bool is_regular = attempt->fixed || h == request->limits->max;
        const double crumb = is_regular ? 8 * DBL_EPSILON * firk_max(fabs(t), h) + 1e-9 * h : 0;
        attempt->t_end = way <= h + crumb ? goal : t + request->direction * h;
        attempt->h = attempt->t_end - t - now->t_rest;
    }
    const double to_out = fabs(request->t_out - t), length = fabs(attempt->t_end - t);
    attempt->lands =
        attempt->t_end == request->t_out && is_output_distant(&stepper->history, request);
    attempt->dense = request->dense || to_out <= length;
    attempt->output = to_out < length ? to_out / length : 0;
    attempt->spacing = to_out < length ? request->spacing / length : 0;
}
