/* The life of a stepper, and the loop of tries that makes one step. */
#include "step/state.h"

#include <stdlib.h>

enum {
    COLUMNS = 6 + FIRK_STEPPER_WORK,
    /* So that a damped run stays a Gauss run. */
    STEPS_PER_DAMPING = 10,
    /* For check_resolution: enough to pass a few kinks. */
    MAX_UNRESOLVED = 500
};

static const char vanished[] = "the step size has vanished";

static firk_status build(firk_stepper *stepper)
{
    const firk_space *space = &stepper->model->space;
    firk_error *error = &stepper->model->error;

    FIRK_TRY(firk_method_init(stepper));
    const int degree = stepper->method.scheme ? firk_stage_get_traits(stepper->stage).capacity
                                              : FIRK_DOUBLING_DEGREE;
    FIRK_TRY(firk_interpolant_reserve(&stepper->draft, space, degree, error));
    FIRK_TRY(firk_interpolant_reserve(&stepper->trajectory->last, space, degree, error));
    FIRK_TRY(firk_block_alloc(space, COLUMNS, &stepper->result, error));
    stepper->local_error = firk_column(space, stepper->result, 1);
    stepper->start_derivative = firk_column(space, stepper->result, 2);
    stepper->end_derivative = firk_column(space, stepper->result, 3);
    stepper->crossed = firk_column(space, stepper->result, 4);
    stepper->end_weights = firk_column(space, stepper->result, 5);
    stepper->work = firk_column(space, stepper->result, 6);
    return firk_block_exists(stepper->settings->index) ? firk_index_init(stepper) : FIRK_OK;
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
    firk_stage_destroy(stepper->stage);
    firk_gains_destroy(stepper->method.gains);
    firk_gains_destroy(stepper->damper.gains);
    firk_interpolant_free(&stepper->draft);
    firk_block_free(&stepper->result);
    firk_block_free(&stepper->index_columns);
    free(stepper);
}

void firk_stepper_break(firk_stepper *stepper)
{
    stepper->history = (firk_history){0};
    stepper->trajectory->h_next = 0;
    firk_zero(&stepper->model->space, 1, stepper->crossed);
    firk_stage_break(stepper->stage);
}

void firk_stepper_reset(firk_stepper *stepper)
{
    firk_stepper_break(stepper);
    firk_stage_reset(stepper->stage);
}

firk_choices firk_stepper_choices(const firk_stepper *stepper)
{
    const firk_method *method = &stepper->method;
    const firk_stage_traits traits = firk_stage_get_traits(stepper->stage);

    return (firk_choices){method->tableau->s, method->order, method->marks,
                          traits.system,      traits.linear, stepper->singular_mass};
}

firk_linear *firk_stepper_linear(firk_stepper *stepper)
{
    return firk_stage_linear(stepper->stage);
}

static void measure_state(firk_stepper *stepper)
{
    const firk_trajectory *now = stepper->trajectory;

    stepper->weights = now->weights;
    stepper->size = firk_norm(&stepper->model->space, 1, now->u, now->weights);
}

/* A long step may take a component down by many digits, and what it leaves must be right too. */
void firk_weigh_result(firk_stepper *stepper, const firk_attempt *attempt)
{
    const firk_step_request *request = attempt->request;

    if (!request->weigh || attempt->fixed)
        return;
    request->weigh(request->context, stepper->result, stepper->end_weights);
    firk_extreme(&stepper->model->space, stepper->end_weights, FIRK_LARGER, stepper->plain_weights);
    stepper->weights = stepper->plain_weights = stepper->end_weights;
}

/* No shorter step would help f at the state itself, so a failure here is final. */
static firk_status evaluate_start(firk_stepper *stepper)
{
    firk_model *model = stepper->model;
    const firk_trajectory *now = stepper->trajectory;
    const firk_block out = stepper->start_derivative;
    firk_status status = FIRK_OK;

    if (!stepper->method.scheme)
        status = firk_stage_derivative(stepper->stage, now->t, now->u, out);
    else if ((status = firk_model_at(model, now->t, now->u, now->derivative, out)) == FIRK_OK)
        status = firk_check_rhs(model, now->t, out);
    stepper->history.has_derivative = status == FIRK_OK;
    return status == FIRK_RETRY ? model->error.cause : status;
}

bool firk_damping_is_due(const firk_stepper *stepper)
{
    const long *counts = stepper->model->counts;

    return counts[FIRK_STEPS] + 1 >= STEPS_PER_DAMPING * (counts[FIRK_DAMPING_STEPS] + 1);
}

/* One step of Radau IIA removes the stiff error that Gauss carries along. */
static void choose_method(firk_stepper *stepper)
{
    const bool damps = stepper->damper.tableau && stepper->history.estimate.undamped > 0 &&
                       firk_damping_is_due(stepper);

    firk_method_use(stepper, damps ? &stepper->damper : &stepper->method);
}

static firk_status prepare(firk_stepper *stepper, const firk_step_request *request, double *h)
{
    const firk_step_limits *limits = request->limits;
    const firk_trajectory *now = stepper->trajectory;
    firk_history *history = &stepper->history;

    measure_state(stepper);
    stepper->is_followed = request->follow != NULL;
    if (history->steps == 0 && stepper->varies_order)
        FIRK_TRY(firk_method_set_stages(
            stepper, limits->fixed > 0 ? FIRK_DEFAULT_STAGES : firk_first_stage_count(stepper)));
    *h = limits->fixed > 0 ? limits->fixed : fabs(now->h_next);
    if (!history->has_derivative && (limits->fixed == 0 || !stepper->method.scheme))
        FIRK_TRY(evaluate_start(stepper));
    if (limits->fixed == 0 && stepper->method.order < 1)
        return firk_fail(&stepper->model->error, FIRK_ERR_UNSUPPORTED,
                         "the tableau's weights do not add up to 1, so no step size is accurate");
    if (*h == 0)
        *h = limits->first;
    return *h == 0 ? firk_first_step(stepper, request, h) : FIRK_OK;
}

/* Sets the attempt's outcome, unless it returns an error that ends the step. */
static firk_status try_step(firk_stepper *stepper, const firk_step_request *request,
                            firk_attempt *attempt)
{
    firk_plan_step(stepper, request, attempt);
    if (attempt->h == 0 || !isfinite(attempt->h))
        return firk_fail(&stepper->model->error, FIRK_ERR_ACCURACY,
                         "a step of %g cannot be taken from t = %.17g", attempt->planned,
                         stepper->trajectory->t);
    choose_method(stepper);
    stepper->weights = stepper->plain_weights = stepper->trajectory->weights;
    if (firk_block_exists(stepper->settings->index))
        firk_index_weigh(stepper, attempt->h);
    stepper->trajectory->h_trying = attempt->h;
    attempt->report = (firk_stage_report){.bound = INFINITY, .culprit = -1};
    attempt->outcome = FIRK_NOT_SOLVED;
    attempt->crossing = -1;
    attempt->iterations_before = stepper->model->counts[FIRK_ITERATIONS];

    firk_status status = stepper->method.scheme ? firk_attempt_builtin(stepper, attempt)
                                                : firk_attempt_doubled(stepper, attempt);
    if (status == FIRK_OK) {
        const double error =
            firk_max(attempt->dense ? attempt->dense_error.size : 0, attempt->error.size);
        attempt->outcome = error <= 1 ? FIRK_ACCEPTED : FIRK_TOO_INACCURATE;
    }
    if (attempt->outcome == FIRK_ACCEPTED && request->follow)
        status = firk_follow_attempt(stepper, request, attempt);
    if (attempt->outcome == FIRK_ACCEPTED && request->review) {
        status = request->review(request->context, attempt->t_end, stepper->result, &attempt->cut);
        attempt->outcome = status == FIRK_OK ? FIRK_ACCEPTED : FIRK_REFUSED;
    }
    status = status == FIRK_RETRY ? FIRK_OK : status;
    if (request->observe)
        firk_record_attempt(stepper, request, attempt, status);
    return status;
}

static firk_status give_up(firk_stepper *stepper, const firk_attempt *attempt, const char *why)
{
    firk_error *error = &stepper->model->error;

    if (!stepper->history.last_was_unsolved)
        firk_fail(error, FIRK_ERR_ACCURACY, "the error test failed");
    return firk_fail(error, error->cause, "%s; %s at t = %.17g, h = %.3g", error->message, why,
                     stepper->trajectory->t, attempt->h);
}

static const char *fixed_step_advice(const firk_stepper *stepper)
{
    if (stepper->model->error.cause != FIRK_ERR_CONVERGENCE)
        return "the step is fixed";
    return stepper->settings->stage.jacobian_per_stage
               ? "the step is fixed, and too long"
               : "the step is fixed, and too long (a shorter one or jacobians=per-stage may help)";
}

/* Counts a failed try, and returns FIRK_OK if another one is to follow. */
static firk_status recover(firk_stepper *stepper, const firk_step_request *request,
                           firk_attempt *attempt)
{
    const firk_step_limits *limits = request->limits;
    const bool was_solved = attempt->outcome == FIRK_TOO_INACCURATE;
    const double tried = fabs(attempt->h);

    stepper->model->counts[was_solved ? FIRK_ERROR_FAILURES : FIRK_SOLVE_FAILURES]++;
    stepper->trajectory->culprit =
        was_solved ? firk_largest(&stepper->model->space, stepper->local_error, stepper->weights)
                   : attempt->report.culprit;
    stepper->history.last_was_unsolved = !was_solved;
    attempt->error_failures += was_solved;
    attempt->solve_failures += !was_solved;
    stepper->history.is_sharp |= attempt->outcome == FIRK_NOT_SOLVED && !attempt->report.stale;
    if (attempt->error_failures >= limits->max_error_failures ||
        attempt->solve_failures >= limits->max_solve_failures)
        return give_up(stepper, attempt,
                       stepper->history.unresolved > 0 ? vanished
                                                       : "too many failures in one step");
    if (attempt->fixed)
        return attempt->solve_failures < 2 ? FIRK_OK
                                           : give_up(stepper, attempt, fixed_step_advice(stepper));

    if (stepper->method.scheme && was_solved)
        FIRK_TRY(firk_watch_for_pulses(stepper, attempt));
    FIRK_TRY(firk_next_step(stepper, request, attempt, &attempt->planned));
    if (attempt->planned < tried && tried <= limits->min * (1 + 1e-6))
        return give_up(stepper, attempt, "the step is at min_step");
    if (attempt->planned < DBL_MIN)
        return give_up(stepper, attempt, vanished);
    /* The user may have changed f since the last step, whose slope stood in for it. */
    return was_solved && attempt->error_failures == 1 ? evaluate_start(stepper) : FIRK_OK;
}

static void remember(firk_stepper *stepper, const firk_step_request *request,
                     const firk_attempt *attempt)
{
    firk_history *history = &stepper->history;
    const firk_block spare = stepper->start_derivative;

    stepper->start_derivative = stepper->end_derivative;
    stepper->end_derivative = spare;
    history->has_derivative = !attempt->fixed || !stepper->method.scheme;
    if (attempt->crossing >= 0)
        stepper->crossed.data[attempt->crossing] = 1;
    history->steps++;
    history->estimate = attempt->estimate;
    history->solve_error = attempt->report.error;
    history->steps_toward_out =
        history->t_out == request->t_out ? history->steps_toward_out + 1 : 1;
    history->t_out = request->t_out;
}

static void accept(firk_stepper *stepper, const firk_attempt *attempt)
{
    firk_model *model = stepper->model;
    firk_trajectory *now = stepper->trajectory;
    const firk_interpolant finished = stepper->draft;

    stepper->draft = now->last;
    now->last = finished;
    now->t_rest = attempt->t_end == now->t ? now->t_rest + attempt->h : 0;
    now->last.t_end = now->t = attempt->t_end;
    now->last.h = attempt->h;
    firk_copy(&model->space, 1, now->u, stepper->result);
    if (model->implicit)
        firk_scale(&model->space, 1, now->derivative, 1 / attempt->h,
                   firk_column(&model->space, firk_stage_slopes(stepper->stage),
                               stepper->in_use->tableau->s - 1));
    if (attempt->fixed)
        firk_zero(&model->space, 1, now->local_error);
    else
        firk_copy(&model->space, 1, now->local_error, stepper->local_error);
    now->stages = stepper->in_use->tableau->s;
    now->order = stepper->in_use->order;
    now->bound = attempt->report.bound;
    now->certified = attempt->report.certified;
    model->counts[FIRK_STEPS]++;
    model->counts[FIRK_DAMPING_STEPS] += stepper->in_use == &stepper->damper;
    model->counts[FIRK_PAIR_STEPS] += attempt->report.source == FIRK_RESULT_OF_PAIR;
    model->counts[now->certified ? FIRK_CERTIFIED_STEPS : FIRK_UNCERTIFIED_STEPS]++;
}

/*
 * Below the resolution of t, a transient lets its steps grow, and a singularity shrinks them: each
 * such step counts. So does each tolerance lost to an f that moves with t from one number to the
 * next, but for what a few jumps would explain.
 */
static firk_status check_resolution(firk_stepper *stepper, const firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    const double resolution = firk_time_resolution(now->t);
    double *count = &stepper->history.unresolved;
    double change = 0;

    if (attempt->planned > MAX_UNRESOLVED * resolution)
        *count = 0;
    if (attempt->planned >= resolution)
        return FIRK_OK;
    if (attempt->t_end != now->t)
        FIRK_TRY(firk_time_dependence(stepper, attempt->t_end, &change));
    *count += (attempt->planned < fabs(now->last.h)) +
              firk_min(change * fabs(attempt->t_end - now->t), firk_harmless * MAX_UNRESOLVED);
    if (*count <= MAX_UNRESOLVED)
        return FIRK_OK;
    *count = 0;
    return give_up(stepper, attempt, vanished);
}

firk_status firk_stepper_step(firk_stepper *stepper, const firk_step_request *request)
{
    firk_attempt attempt = {.fixed = request->limits->fixed > 0, .request = request};
    firk_status status = prepare(stepper, request, &attempt.planned);

    while (status == FIRK_OK) {
        status = try_step(stepper, request, &attempt);
        if (status != FIRK_OK || attempt.outcome == FIRK_ACCEPTED)
            break;
        status = recover(stepper, request, &attempt);
    }
    if (status == FIRK_OK)
        status = check_resolution(stepper, &attempt);
    if (status != FIRK_OK)
        return status == FIRK_RETRY ? stepper->model->error.cause : status;

    double h = attempt.planned;
    accept(stepper, &attempt);
    if (!attempt.fixed && stepper->method.scheme)
        status = firk_watch_for_pulses(stepper, &attempt);
    if (!attempt.fixed && status == FIRK_OK)
        status = firk_next_step(stepper, request, &attempt, &h);
    remember(stepper, request, &attempt);
    stepper->trajectory->h_next = request->direction * h;
    return status;
}

firk_status firk_stepper_trial(firk_stepper *stepper, double h, firk_block residual,
                               firk_block result)
{
    const firk_trajectory *now = stepper->trajectory;

    if (stepper->model->implicit)
        return firk_fail(&stepper->model->error, FIRK_ERR_UNSUPPORTED,
                         "a trial step compares forms, and a residual has only one");
    measure_state(stepper);
    firk_method_use(stepper, &stepper->method);
    const firk_stage_task task = {
        now->t, h, now->u, now->weights, stepper->size, .fixed = true, .injected = residual};
    const firk_status status = firk_stage_trial(stepper->stage, &task, result);
    return status == FIRK_RETRY ? stepper->model->error.cause : status;
}
