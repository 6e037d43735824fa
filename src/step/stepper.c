/* The life of a stepper, and the loop of tries that makes one step. */
#include "step/state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    COLUMNS = 4 + FIRK_STEPPER_WORK,
    STEPS_PER_DAMPING = 10 /* so that a damped run stays a Gauss run */
};

/* In tolerances: more than one step may add to a remnant. */
static const double remnant_to_damp = 1.5;

/* Its square, the least weight of a variable of index 3, must stand clear of rounding. */
static const double least_index_ratio = 1e-6;

/* A step of fewer units in the last place of t cannot tell its stages apart. */
static const double min_step_in_roundoffs = 4;

/* The last step's slope is too rough to start a step this many times longer. */
static const double max_rate_reuse = 20;

static firk_status build(firk_stepper *stepper)
{
    const firk_space *space = &stepper->model->space;
    firk_error *error = &stepper->model->error;

    FIRK_TRY(firk_method_init(stepper));
    const int degree =
        stepper->method.scheme ? stepper->stage.system.capacity : FIRK_DOUBLING_DEGREE;
    FIRK_TRY(firk_interpolant_reserve(&stepper->draft, space, degree, error));
    FIRK_TRY(firk_interpolant_reserve(&stepper->trajectory->last, space, degree, error));
    FIRK_TRY(firk_block_alloc(space, COLUMNS, &stepper->result, error));
    stepper->start_rate = firk_column(space, stepper->result, 1);
    stepper->end_rate = firk_column(space, stepper->result, 2);
    stepper->work = firk_column(space, stepper->result, 4);
    return FIRK_OK;
}

firk_status firk_stepper_create(firk_stepper **stepper, firk_model *model,
                                const firk_method_settings *settings, firk_trajectory *trajectory)
{
    *stepper = calloc(1, sizeof **stepper);
    if (!*stepper)
        return firk_no_memory(&model->error, "the stepper");
    (*stepper)->model = model;
    (*stepper)->settings = settings;
    (*stepper)->trajectory = trajectory;

    const firk_status status = build(*stepper);
    if (status != FIRK_OK) {
        firk_stepper_destroy(*stepper);
        *stepper = NULL;
    }
    return status == FIRK_RETRY ? model->error.cause : status;
}

void firk_stepper_destroy(firk_stepper *stepper)
{
    if (!stepper)
        return;
    firk_stage_free(&stepper->stage);
    firk_gains_destroy(stepper->method.gains);
    firk_gains_destroy(stepper->damper.gains);
    firk_interpolant_free(&stepper->draft);
    firk_block_free(&stepper->result);
    free(stepper);
}

void firk_stepper_break(firk_stepper *stepper)
{
    stepper->history = (firk_history){0};
    stepper->trajectory->h_next = 0;
    stepper->stage.reuse.iterations = 0;
}

void firk_stepper_reset(firk_stepper *stepper)
{
    firk_stepper_break(stepper);
    firk_stage_reset(&stepper->stage);
}

firk_choices firk_stepper_choices(const firk_stepper *stepper)
{
    const firk_method *method = &stepper->method;
    firk_choices choices = {method->tableau->s, method->order, method->marks,
                            .singular_mass = stepper->singular_mass};

    firk_stage_names(&stepper->stage, &choices.system, &choices.linear);
    return choices;
}

firk_linear *firk_stepper_linear(firk_stepper *stepper)
{
    return stepper->stage.system.linear;
}

/*
 * A variable of index k magnifies errors by (s T / h)^(k - 1), T being the problem's time scale, so
 * its weight is divided by that (Hairer, Lubich and Roche 1989). With r = h / (s T), the factors 1,
 * r and r^2 are a quadratic in the index, which vector operations can evaluate.
 */
static void weigh_indices(firk_stepper *stepper, double h, double time_scale)
{
    const firk_space *space = &stepper->model->space;
    const firk_block index = stepper->settings->index;
    const firk_block terms = stepper->work;
    const double r =
        firk_max(fabs(h) / (time_scale * stepper->in_use->tableau->s), least_index_ratio);
    const double quadratic[] = {3 - 3 * r + r * r, -2.5 + 4 * r - 1.5 * r * r,
                                0.5 - r + 0.5 * r * r};

    firk_copy(space, 1, terms, stepper->trajectory->weights);
    firk_multiply(space, 1, firk_work_column(stepper, 1), index, terms);
    firk_multiply(space, 1, firk_work_column(stepper, 2), index, firk_work_column(stepper, 1));
    stepper->weights = firk_column(space, stepper->result, 3);
    firk_combine(space, stepper->weights, (firk_coefficients){1, 3, quadratic}, terms);
}

static void measure_state(firk_stepper *stepper)
{
    const firk_trajectory *now = stepper->trajectory;

    stepper->weights = now->weights;
    stepper->size = firk_norm(&stepper->model->space, 1, now->u, now->weights);
}

/* No shorter step would help f at the state itself, so a failure here is final. */
static firk_status evaluate_start_rate(firk_stepper *stepper)
{
    firk_model *model = stepper->model;
    const firk_trajectory *now = stepper->trajectory;
    firk_status status = FIRK_OK;

    if (!stepper->method.scheme)
        status = firk_stage_derivative(&stepper->stage, now->t, now->u, stepper->start_rate);
    else if ((status = firk_model_rhs(model, now->t, now->u, stepper->start_rate)) == FIRK_OK)
        status = firk_check_rhs(model, now->t, stepper->start_rate);
    stepper->history.has_rate = status == FIRK_OK;
    return status == FIRK_RETRY ? model->error.cause : status;
}

/*
 * A remnant near the tolerance is damped by one step of Radau IIA. Until such a step is due, the
 * steps shrink with the remnant, so that little time passes in which it could do more harm.
 */
static void choose_damping(firk_stepper *stepper, double *h)
{
    const long *counts = stepper->model->counts;
    const double remnant = stepper->damper.tableau ? stepper->history.estimate.remnant : 0;
    const bool wanted =
        remnant > remnant_to_damp || (remnant > 0 && stepper->history.estimate.remnant_holds);
    const bool is_due =
        counts[FIRK_STEPS] + 1 >= STEPS_PER_DAMPING * (counts[FIRK_DAMPING_STEPS] + 1);

    firk_method_use(stepper, wanted && is_due ? &stepper->damper : &stepper->method);
    if (remnant > 2 * remnant_to_damp && !is_due)
        *h = firk_min(*h, fabs(stepper->trajectory->last.h) / 2);
}

static firk_status prepare(firk_stepper *stepper, const firk_step_request *request, double *h)
{
    const firk_step_limits *limits = request->limits;
    const firk_trajectory *now = stepper->trajectory;
    firk_history *history = &stepper->history;

    measure_state(stepper);
    if (history->steps == 0 && stepper->varies_order)
        FIRK_TRY(firk_method_set_stages(
            stepper, limits->fixed > 0 ? FIRK_DEFAULT_STAGES : firk_first_stage_count(stepper)));
    *h = limits->fixed > 0 ? limits->fixed : fabs(now->h_next);
    choose_damping(stepper, h);
    if ((!history->has_rate || *h > max_rate_reuse * fabs(now->last.h)) &&
        (limits->fixed == 0 || !stepper->method.scheme))
        FIRK_TRY(evaluate_start_rate(stepper));
    if (limits->fixed == 0 && stepper->method.order < 1)
        return firk_fail(&stepper->model->error, FIRK_ERR_UNSUPPORTED,
                         "the tableau's weights do not add up to 1, so no step size is accurate");
    if (*h == 0)
        *h = limits->first;
    if (*h == 0)
        FIRK_TRY(firk_first_step(stepper, request, h));
    if (limits->fixed == 0)
        *h = firk_max(*h, 4 * min_step_in_roundoffs * DBL_EPSILON * fabs(now->t));
    return FIRK_OK;
}

/* FIRK_RETRY with a room of 0 is a failed solve, and with any other room a failed error test. */
static firk_status try_step(firk_stepper *stepper, const firk_step_request *request,
                            firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;

    if (firk_block_exists(stepper->settings->index))
        weigh_indices(stepper, attempt->h,
                      firk_max(fabs(request->t_out - now->t),
                               10 * firk_max(stepper->history.longest, fabs(attempt->h))));
    stepper->trajectory->h_trying = attempt->h;
    attempt->report = firk_blank_report();
    attempt->room = attempt->dense_room = 1;
    firk_status status = stepper->method.scheme ? firk_attempt_builtin(stepper, attempt)
                                                : firk_attempt_doubled(stepper, attempt);
    if (status == FIRK_OK &&
        !(attempt->room >= 1 && (!attempt->dense || attempt->dense_room >= 1))) {
        attempt->room = firk_max(attempt->room, DBL_MIN);
        return FIRK_RETRY;
    }
    if (status == FIRK_OK && request->review)
        status = request->review(request->review_context, attempt->t_end, stepper->result,
                                 &attempt->report.cut);
    if (status != FIRK_OK)
        attempt->room = 0;
    return status;
}

static firk_status give_up(firk_stepper *stepper, const firk_attempt *attempt, const char *why)
{
    firk_error *error = &stepper->model->error;

    if (attempt->room > 0)
        firk_fail(error, FIRK_ERR_ACCURACY, "the error test failed");
    return firk_fail(error, error->cause, "%s; %s at t = %.17g, h = %.3g", error->message, why,
                     stepper->trajectory->t, attempt->h);
}

static const char *fixed_step_advice(const firk_stepper *stepper)
{
    const bool one_jacobian = !stepper->settings->stage.jacobian_per_stage;

    return stepper->model->error.cause == FIRK_ERR_CONVERGENCE && one_jacobian
               ? "the step is fixed (a shorter one or jacobians=per-stage may help)"
               : "the step is fixed";
}

/* Counts a failed try, and returns FIRK_OK if another one, of magnitude *h, is to follow. */
static firk_status recover(firk_stepper *stepper, const firk_step_limits *limits,
                           firk_attempt *attempt, double *h)
{
    const bool was_solved = attempt->room > 0;
    const double tried = fabs(attempt->h);

    stepper->model->counts[was_solved ? FIRK_ERROR_FAILURES : FIRK_SOLVE_FAILURES]++;
    attempt->error_failures += was_solved;
    attempt->solve_failures += !was_solved;
    if (attempt->error_failures >= limits->max_error_failures ||
        attempt->solve_failures >= limits->max_solve_failures)
        return give_up(stepper, attempt, "too many failures in one step");
    if (attempt->fixed)
        return attempt->solve_failures < 2 ? FIRK_OK
                                           : give_up(stepper, attempt, fixed_step_advice(stepper));

    *h = firk_step_after_rejection(stepper, attempt);
    if (*h < tried && tried <= limits->min * (1 + 1e-6))
        return give_up(stepper, attempt, "the step is at min_step");
    if (*h < firk_max(min_step_in_roundoffs * DBL_EPSILON * fabs(stepper->trajectory->t), DBL_MIN))
        return give_up(stepper, attempt, "the step size has vanished");
    /* The user may have changed f since the last step, whose slope stood in for it. */
    return was_solved && attempt->error_failures == 1 ? evaluate_start_rate(stepper) : FIRK_OK;
}

static void remember(firk_stepper *stepper, const firk_step_request *request,
                     const firk_attempt *attempt)
{
    firk_history *history = &stepper->history;
    const bool damped = stepper->in_use == &stepper->damper;
    const firk_block old_rate = stepper->start_rate;

    stepper->start_rate = stepper->end_rate;
    stepper->end_rate = old_rate;
    history->has_rate = !attempt->fixed || !stepper->method.scheme;
    history->steps++;
    history->rough_way -= fabs(attempt->h);
    history->estimate = attempt->estimate;
    history->longest = firk_max(history->longest, fabs(attempt->h));
    history->steps_toward_out =
        history->t_out == request->t_out ? history->steps_toward_out + 1 : 1;
    history->t_out = request->t_out;

    stepper->model->counts[FIRK_DAMPING_STEPS] += damped;
}

static void accept(firk_stepper *stepper, const firk_attempt *attempt)
{
    firk_model *model = stepper->model;
    firk_trajectory *now = stepper->trajectory;
    const firk_interpolant finished = stepper->draft;

    stepper->draft = now->last;
    now->last = finished;
    now->last.t_end = now->t = attempt->t_end;
    now->last.h = attempt->h;
    firk_copy(&model->space, 1, now->u, stepper->result);
    if (attempt->fixed)
        firk_zero(&model->space, 1, now->local_error);
    else
        firk_scale(&model->space, 1, now->local_error, attempt->error_scale, stepper->work);
    now->stages = stepper->in_use->tableau->s;
    now->order = stepper->in_use->order;
    now->bound = attempt->report.bound;
    now->certified = attempt->report.certified;
    model->counts[FIRK_STEPS]++;
    model->counts[now->certified ? FIRK_CERTIFIED_STEPS : FIRK_UNCERTIFIED_STEPS]++;
}

firk_status firk_stepper_step(firk_stepper *stepper, const firk_step_request *request)
{
    firk_attempt attempt = {.fixed = request->limits->fixed > 0};
    double h = 0;
    firk_status status = prepare(stepper, request, &h);
    const double planned = h;

    while (status == FIRK_OK) {
        firk_plan_step(stepper, request, h, &attempt);
        if (attempt.h == 0 || !isfinite(attempt.h))
            return firk_fail(&stepper->model->error, FIRK_ERR_ACCURACY,
                             "a step of %g cannot be taken from t = %.17g", h,
                             stepper->trajectory->t);
        status = try_step(stepper, request, &attempt);
        if (status != FIRK_RETRY)
            break;
        status = recover(stepper, request->limits, &attempt, &h);
    }
    if (status != FIRK_OK)
        return status == FIRK_RETRY ? stepper->model->error.cause : status;

    if (!attempt.fixed && stepper->in_use == &stepper->method)
        h = firk_next_step(stepper, &attempt, planned, h < planned);
    accept(stepper, &attempt);
    remember(stepper, request, &attempt);
    if (!attempt.fixed && stepper->varies_order && stepper->in_use == &stepper->method)
        FIRK_TRY(firk_adapt_order(stepper, request, &attempt, &h));
    h *= request->direction;
    stepper->trajectory->h_next =
        attempt.fixed ? h : firk_reuse_step(&stepper->stage.reuse, &stepper->stage.system, h);
    return FIRK_OK;
}

firk_status firk_stepper_trial(firk_stepper *stepper, double h, firk_block residual,
                               firk_block result)
{
    const firk_trajectory *now = stepper->trajectory;
    firk_stage_report report;

    measure_state(stepper);
    firk_method_use(stepper, &stepper->method);
    const firk_stage_task task = {
        now->t, h, now->u, now->weights, stepper->size, .persistent = true, .injected = residual};
    firk_zero(&stepper->model->space, stepper->method.tableau->s, stepper->stage.x);
    stepper->stage.reuse.renew = true;
    const firk_status status = firk_stage_solve(&stepper->stage, &task, result, &report);
    stepper->stage.reuse.renew = true;
    return status == FIRK_RETRY ? stepper->model->error.cause : status;
}
