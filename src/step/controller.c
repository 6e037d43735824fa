/* The size of the first step, of the next, and of the one that fits the times ahead. */
#include "step/state.h"

#include <float.h>
#include <math.h>

/* Steps aim at this error, in tolerances: a rejection costs more than a slightly shorter step. */
static const double target_error = 0.15;

/* Bounds on the change from one step to the next. The first step is a guess, and may be far off. */
static const double max_growth = 8;
static const double max_first_growth = 100;
static const double min_cut = 0.1;

/* How much of a rise in the allowed step is expected to go on: a new one, and one seen twice. */
static const double new_trend = 0.1;
static const double steady_trend = 0.9;

/* Bounds on that rise, and on a fall, which is always expected to go on. */
static const double max_rise = 0.7;
static const double max_fall = 0.8;

/* An estimate with more room than this is noise, and shows no trend. */
static const double max_trusted_room = 8;

/* After the stage iteration fails, steps stay below this share of the failed one; then it rises. */
static const double ceiling_share = 0.8;
static const double ceiling_rise = 1.5;

/* A step that fails by this much, with coefficients that fall this slowly, may hold a kink in f. */
static const double kink_room = 0.8;
static const double kink_decay = 0.3;

/* A step may be this much longer than planned, to leave no sliver before a time it must meet. */
static const double max_stretch = 1.05;

/* Shares of the way to the first output: the probe for y'', the longest first step, a blind one. */
static const double probe_share = 1e-3;
static const double max_first_share = 0.1;
static const double blind_share = 1e-6;

/* An output more than this many of the first time scales away says only "never stop". */
static const double longest_span = 1e20;

/* The probe changes y by at most this share, and the first step by at most all of it. */
static const double probe_change = 0.01;

/* What dense output allowed is forgotten at this rate, in steps that do not measure it. */
static const double dense_fading = 1.2;

/* A step below this share of its plan was cut short; with this much room it says nothing new. */
static const double short_share = 0.5;
static const double idle_room = 1.5;

enum {
    /* With outputs this many steps apart it costs little to end a step on each. */
    STEPS_BEFORE_LANDING = 2,
    /* The steps for which a failure of the stage iteration is remembered. */
    CEILING_STEPS = 5,
    /* An error that survives this many cuts is in a stiff component, and needs far shorter steps.
     */
    STUBBORN_FAILURES = 5
};

static double safety(const firk_stepper *stepper)
{
    /* target_error^(1 / (order + 1)), to first order in the exponent */
    return 1 / (1 - log(target_error) / (stepper->in_use->order + 1));
}

/*
 * With the time scale T = |y'| / |y''|, the error of a step is near |y'| T (h / T)^q. A short Euler
 * step gives y''.
 */
firk_status firk_first_step(firk_stepper *stepper, const firk_step_request *request, double *h)
{
    const firk_space *space = &stepper->model->space;
    const firk_trajectory *now = stepper->trajectory;
    const firk_block rate = firk_work_column(stepper, 0);
    const firk_block y = firk_work_column(stepper, 1);
    const firk_block later = firk_work_column(stepper, 2);
    double span = fmin(fabs(request->t_out - now->t), fabs(request->t_limit - now->t));

    *h = blind_share * span;
    if (stepper->singular_mass)
        return FIRK_OK;
    firk_copy(space, 1, rate, stepper->start_rate);
    if (stepper->stage.mass_solver && stepper->method.scheme)
        FIRK_TRY(firk_mass_solve(stepper->stage.mass_solver, 1, rate));
    const double pace = firk_norm(space, 1, rate, now->weights);
    if (pace > 0 && isfinite(pace))
        span = fmin(span, longest_span * fmax(stepper->size, 1) / pace);

    const double speed = pace * span; /* per span, like all below */

    const double probe = fmin(probe_share, probe_change * fmax(stepper->size, 1) / fmax(speed, 1));

    stepper->trajectory->h_trying = request->direction * probe * span;
    firk_sum(space, 1, y, 1, now->u, now->h_trying, rate);
    const firk_status status =
        firk_stage_derivative(&stepper->stage, now->t + now->h_trying, y, later);
    if (status != FIRK_OK) {
        *h = min_cut * probe * span;
        return status == FIRK_RETRY ? FIRK_OK : status;
    }
    firk_sum(space, 1, later, 1, later, -1, rate);
    const double bend = fmax(firk_norm(space, 1, later, now->weights) * span / probe, DBL_EPSILON);
    const double scale = speed / bend;
    const double q = fmax(0.5 * stepper->method.order + 2, 2);
    const double smooth = speed * scale > 1 ? scale * pow(speed * scale, -1 / q) : 1 / sqrt(bend);
    const double share = fmin(fmin(smooth, probe / probe_change), max_first_share);
    if (share > 0)
        *h = share * span;
    return FIRK_OK;
}

/* Shortens h so that at most two steps, the last no longer than `last`, end exactly `way` on. */
static double approach(double h, double last, double way)
{
    if (way <= max_stretch * last)
        return way;
    return way < h + last ? way * (h / (h + last)) : h;
}

void firk_plan_step(const firk_stepper *stepper, const firk_step_request *request, double h,
                    firk_attempt *attempt)
{
    const firk_history *history = &stepper->history;
    const firk_step_limits *limits = request->limits;
    const double t = stepper->trajectory->t;
    const double to_limit = fabs(request->t_limit - t);
    const double to_out = fabs(request->t_out - t);
    const double slack = 8 * DBL_EPSILON * firk_max(fabs(t), h);
    const double longest = limits->max > 0 ? limits->max : INFINITY;
    const bool retries = attempt->error_failures || attempt->solve_failures;
    double goal = request->t_limit;

    if (!attempt->fixed) {
        const double dense = h * (history->dense_share > 0 ? history->dense_share : 1);
        const bool lands = !request->dense && to_out < to_limit &&
                           history->t_out == request->t_out &&
                           history->steps_toward_out >= STEPS_BEFORE_LANDING;
        goal = lands ? request->t_out : goal;
        const double way = fabs(goal - t);
        if (request->dense || (to_out < way && to_out < h))
            h = dense;
        h = firk_min(firk_max(h, limits->min), longest);
        const double last = to_out <= way ? firk_min(h, firk_max(dense, limits->min)) : h;
        const double fitted = approach(h, retries ? last / max_stretch : last, way);
        h = firk_min(firk_max(fitted, limits->min), longest);
    }
    /* Rounding in t must not leave a sliver after a whole number of fixed or longest steps. */
    const double crumb = slack + (attempt->fixed || h == longest ? 1e-9 * h : 0);
    attempt->t_end = fabs(goal - t) <= h + crumb ? goal : t + request->direction * h;
    attempt->h = attempt->t_end - t;
    attempt->dense = request->dense || fabs(attempt->h) >= to_out;
}

/*
 * The step that the problem allows is taken to go on changing linearly in t, as it does toward a
 * singularity and away from one. Each value belongs to the middle of its step, so the next h solves
 * h = aim (allowed + slope (last + h) / 2).
 */
static double extrapolate(firk_history *history, double last, double allowed, double aim)
{
    const double before = history->slope;

    history->slope = 0;
    if (history->allowed == 0)
        return aim * allowed;
    history->slope = (allowed - history->allowed) / (0.5 * (history->h + last));

    const double rise =
        firk_max(new_trend * history->slope, steady_trend * firk_min(history->slope, before));
    const double slope = history->slope > 0 ? firk_min(rise, max_rise)
                                            : firk_max(history->slope, -max_fall * allowed / last);

    return aim * (allowed + 0.5 * slope * last) / (1 - 0.5 * aim * slope);
}

double firk_next_step(firk_stepper *stepper, const firk_attempt *attempt, double planned,
                      bool had_failures)
{
    firk_history *history = &stepper->history;
    const double h = fabs(attempt->h);
    const double growth = had_failures ? 1 : history->steps == 0 ? max_first_growth : max_growth;
    const double room = firk_min(attempt->room, attempt->report.room);
    const double allowed = h * room;
    const bool was_cut_short = !had_failures && h < short_share * planned;

    /* The estimate of a step that was cut short is mostly noise, and no reason to stay short. */
    if (was_cut_short && attempt->room > idle_room && !attempt->dense)
        return planned;
    if (was_cut_short)
        history->allowed = 0;
    double next = extrapolate(history, h, allowed, safety(stepper));
    next = firk_min(next, growth * firk_max(h, was_cut_short ? planned : 0));
    history->allowed = room < max_trusted_room && !was_cut_short ? allowed : 0;
    history->h = h;

    const double dense_share = firk_min(safety(stepper) * h * attempt->dense_room / next, 1);
    /* Only a dense step measures the stiff part; until the next, its finding fades slowly. */
    history->dense_share = attempt->dense || history->dense_share == 0
                               ? dense_share
                               : firk_min(dense_share, dense_fading * history->dense_share);
    if (history->ceiling_steps > 0) {
        history->ceiling_steps--;
        next = firk_min(next, history->ceiling);
        history->ceiling *= ceiling_rise;
    }
    return next;
}

double firk_step_after_rejection(firk_stepper *stepper, const firk_attempt *attempt)
{
    firk_history *history = &stepper->history;
    const double h = fabs(attempt->h);

    history->dense_share = 1;

    if (attempt->room == 0) { /* the stage equations were not solved */
        const double cut = attempt->report.cut;
        if (cut == 1)
            return h;
        history->ceiling = ceiling_share * h;
        history->ceiling_steps = CEILING_STEPS;
        /* A first step can be wrong by any factor. */
        return h * (history->steps == 0 && attempt->solve_failures > 1 ? min_cut * cut : cut);
    }
    if (attempt->room < kink_room && attempt->estimate.decay > log(kink_decay) &&
        history->steps > 0)
        history->rough_way = firk_max(history->rough_way, h);

    const double room =
        attempt->dense ? firk_min(attempt->room, attempt->dense_room) : attempt->room;
    /* An error that did not fall as its order says comes from a kink, which has a low order. */
    const double cut = safety(stepper) * room * (attempt->error_failures > 1 ? 0.5 * room : 1);
    if (attempt->error_failures >= STUBBORN_FAILURES)
        return h * min_cut;
    return h * firk_max(cut, history->steps == 0 ? min_cut * min_cut : min_cut);
}
