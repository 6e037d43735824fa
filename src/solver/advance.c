/* Takes steps, and returns outputs and events in the order of time. */
#include "solver/solver.h"

#include <float.h>
#include <math.h>

typedef struct {
    double t_out;
    bool one_step;
} objective;

static bool lies_ahead(const firk_solver *solver, double t)
{
    return solver->direction > 0 ? t > solver->trajectory.t : t < solver->trajectory.t;
}

/* Callers compute the ends of a step for themselves, so these get room for a few roundings. */
static bool in_last_step(const firk_solver *solver, double t)
{
    const double t_end = solver->trajectory.t, h = fabs(solver->trajectory.last.h);
    const double slack = h > 0 ? DBL_EPSILON * (4 * fabs(t_end) + 100 * h) : 0;
    const double behind = solver->direction * (t_end - t);

    return behind >= -slack && behind <= h + slack;
}

static firk_status refuse_time(firk_solver *solver, const char *name, double t)
{
    const firk_trajectory *trajectory = &solver->trajectory;

    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                     "%s = %.17g is outside the last step, which went from %.17g to %.17g", name, t,
                     trajectory->t - trajectory->last.h, trajectory->t);
}

firk_status firk_check_time(firk_solver *solver, double t)
{
    return isfinite(t) && in_last_step(solver, t) ? FIRK_OK : refuse_time(solver, "t", t);
}

void firk_state_at(firk_solver *solver, double t, firk_block out)
{
    const firk_trajectory *trajectory = &solver->trajectory;

    if (t == trajectory->t || trajectory->last.h == 0) {
        firk_copy(&solver->model.space, 1, out, trajectory->u);
        return;
    }
    firk_interpolant_evaluate(&trajectory->last, &solver->model.space, trajectory->u, t, 0, out);
    firk_clip(solver, out);
}

static void export_state(firk_solver *solver, double t, N_Vector y)
{
    const bool inside = t != solver->trajectory.t;

    if (inside)
        firk_state_at(solver, t, solver->output);
    firk_export(&solver->model.space, y, inside ? solver->output : solver->trajectory.u);
}

/* Everything that must hold before a step. All of it is rare, but for the weights. */
static firk_status prepare_step(firk_solver *solver, int segment)
{
    const bool jumped = solver->first_step != 0 && (solver->jumped || segment != solver->segment);

    FIRK_TRY(firk_update_weights(solver));
    if (!solver->constraints.checked)
        FIRK_TRY(firk_check_constraints(solver));
    if (solver->settings.check_jacobian)
        FIRK_TRY(firk_check_jacobian(solver));
    if (*solver->settings.log)
        FIRK_TRY(firk_prepare_log(solver));
    FIRK_TRY(firk_need_stepper(solver));
    if (jumped)
        firk_stepper_break(solver->stepper);
    if (solver->model.mass && (jumped || !solver->consistent))
        FIRK_TRY(firk_settle_state(solver, jumped && solver->consistent));
    solver->segment = segment;
    solver->jumped = false;
    return solver->roots ? firk_roots_prepare(solver) : FIRK_OK;
}

/* A single step has no output time, but the stepper still needs a scale of time. */
static double aim(const firk_solver *solver, objective goal)
{
    const firk_trajectory *trajectory = &solver->trajectory;
    const double scale = fmax(fabs(trajectory->h_next), fabs(solver->first_step));

    if (lies_ahead(solver, goal.t_out))
        return goal.t_out;
    return nextafter(trajectory->t + solver->direction * scale, solver->direction * INFINITY);
}

static firk_status notify_monitor(firk_solver *solver)
{
    const double t = solver->trajectory.t;

    solver->phase = FIRK_MONITORING;
    const int flag =
        solver->monitor(t, firk_view(&solver->model.space, solver->trajectory.u, FIRK_SHELL_Y),
                        solver->monitor_data);
    solver->phase = FIRK_WORKING;
    solver->interrupted = flag > 0;
    if (flag >= 0)
        return FIRK_OK;
    return firk_callback_failed(&solver->model.error, FIRK_ERR_MONITOR, "the monitor", flag, t);
}

static firk_status take_step(firk_solver *solver, objective goal)
{
    const firk_trajectory *trajectory = &solver->trajectory;
    const firk_companion_ops *companion = solver->companion_ops;
    bool dense = goal.one_step || solver->roots;
    firk_window window =
        firk_schedule_open(&solver->schedule, trajectory->t, solver->direction, &solver->model);

    if (companion)
        FIRK_TRY(companion->open(solver, &window, &dense));
    FIRK_TRY(prepare_step(solver, window.segment));

    const bool reviewed = solver->project || firk_block_exists(solver->constraints.signs);
    const firk_step_request request = {
        .direction = solver->direction,
        .t_limit = window.t_limit,
        .t_out = aim(solver, goal),
        .spacing = fabs(goal.t_out - solver->t_returned),
        .dense = dense,
        .limits = &solver->settings.limits,
        .review = reviewed ? firk_review_result : NULL,
        .follow = companion ? companion->follow : NULL,
        .observe = solver->log.is_open ? firk_log_attempt : NULL,
        .weigh = firk_weights_cannot_fail(solver) ? firk_plain_weights : NULL,
        .context = solver};
    const long steps = solver->model.counts[FIRK_STEPS];
    firk_status status = firk_stepper_step(solver->stepper, &request);

    if (status == FIRK_ERR_CONVERGENCE || status == FIRK_ERR_NOT_FINITE)
        status = firk_step_from_mended_state(solver, &request, status);
    if (solver->model.counts[FIRK_STEPS] == steps)
        return firk_explain_failure(solver, status);
    if (reviewed)
        firk_rejoin_step(solver);
    if (companion)
        companion->accept(solver);
    solver->tolerances.current = false;
    if (solver->first_step == 0)
        solver->first_step = trajectory->last.h;
    if (trajectory->certified)
        solver->bound_sum += trajectory->bound;
    return status == FIRK_OK && solver->monitor ? notify_monitor(solver) : status;
}

/* Steps until there is something to return, and leaves its time in *t. */
static firk_status march(firk_solver *solver, objective goal, double *t)
{
    firk_schedule *schedule = &solver->schedule;
    firk_watch watch = firk_start_watch(solver);

    for (;;) {
        const bool arrived = !goal.one_step && !lies_ahead(solver, goal.t_out);

        *t = arrived ? goal.t_out : solver->trajectory.t;
        if (solver->roots)
            FIRK_TRY(firk_roots_search(solver, t));
        if (solver->interrupted && !arrived) {
            solver->interrupted = false;
            return FIRK_INTERRUPTED;
        }
        if (schedule->stops && *t == schedule->t_stop) {
            schedule->stops = false;
            return arrived ? FIRK_OK : FIRK_STOP_TIME;
        }
        if (arrived || (goal.one_step && *t != solver->t_returned))
            return FIRK_OK;
        FIRK_TRY(firk_check_progress(solver, &watch, goal.t_out));
        FIRK_TRY(take_step(solver, goal));
    }
}

/* Until there is a step, the goal sets the direction of time. */
static firk_status check_goal(firk_solver *solver, objective goal)
{
    firk_error *error = &solver->model.error;
    const char *name = goal.one_step ? "t_toward" : "t_out";
    const double t = solver->trajectory.t, t_stop = solver->schedule.t_stop;

    if (!isfinite(goal.t_out))
        return firk_fail(error, FIRK_ERR_ARGUMENT, "%s is %g", name, goal.t_out);
    if (solver->first_step != 0) {
        if (goal.one_step || lies_ahead(solver, goal.t_out) || in_last_step(solver, goal.t_out))
            return FIRK_OK;
        return refuse_time(solver, name, goal.t_out);
    }
    if (goal.t_out == t)
        return goal.one_step ? firk_fail(error, FIRK_ERR_ARGUMENT,
                                         "t_toward equals t0, and so gives no direction")
                             : FIRK_OK;
    solver->direction = goal.t_out > t ? 1 : -1;
    if (solver->schedule.stops && t_stop != t && !lies_ahead(solver, t_stop))
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "the stop time %.17g is behind t0 = %.17g on the way to %.17g", t_stop, t,
                         goal.t_out);
    return FIRK_OK;
}

static firk_status integrate(firk_solver *solver, objective goal, N_Vector y, double *t)
{
    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    if (t)
        *t = solver->trajectory.t;
    FIRK_TRY(firk_space_check(&solver->model.space, y, "y", &solver->model.error));

    double reached = solver->trajectory.t;
    firk_status status = check_goal(solver, goal);
    if (status == FIRK_OK) {
        solver->phase = FIRK_WORKING;
        status = firk_leave(solver, march(solver, goal, &reached));
        solver->t_returned = reached = status < FIRK_OK ? solver->trajectory.t : reached;
    }
    export_state(solver, reached, y);
    if (t)
        *t = reached;
    return status;
}

firk_status firk_advance(firk_solver *solver, double t_out, N_Vector y, double *t)
{
    return integrate(solver, (objective){t_out, false}, y, t);
}

firk_status firk_step(firk_solver *solver, double t_toward, N_Vector y, double *t)
{
    return integrate(solver, (objective){t_toward, true}, y, t);
}

firk_status firk_rewind(firk_solver *solver)
{
    FIRK_TRY(firk_admit(solver, FIRK_IDLE));

    firk_trajectory *trajectory = &solver->trajectory;
    if (solver->companion)
        solver->companion_ops->rewind(solver, false, solver->t_returned);
    if (solver->t_returned != trajectory->t) {
        firk_state_at(solver, solver->t_returned, solver->output);
        if (solver->model.implicit && trajectory->last.h != 0)
            firk_interpolant_evaluate(&trajectory->last, &solver->model.space, trajectory->u,
                                      solver->t_returned, 1, trajectory->derivative);
        firk_copy(&solver->model.space, 1, trajectory->u, solver->output);
        trajectory->t = solver->t_returned;
        trajectory->last.h = trajectory->t_rest = 0;
        solver->tolerances.current = solver->interrupted = false;
    }
    firk_roots_restart(solver->roots, trajectory->t);
    solver->jumped = true;
    return FIRK_OK;
}

firk_status firk_interpolate(firk_solver *solver, double t, int k, N_Vector y)
{
    FIRK_TRY(firk_admit(solver, FIRK_WORKING));
    FIRK_TRY(firk_space_check(&solver->model.space, y, "y", &solver->model.error));

    const firk_trajectory *trajectory = &solver->trajectory;
    const long degree = firk_get_count(solver, FIRK_DEGREE);
    if (k == 1 && t == trajectory->t && solver->model.implicit) {
        firk_export(&solver->model.space, y, trajectory->derivative);
        return FIRK_OK;
    }
    if (k < 0 || k > degree)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "there is no derivative %d: the interpolant has degree %ld", k, degree);
    FIRK_TRY(firk_check_time(solver, t));
    if (k == 0) {
        export_state(solver, t, y);
        return FIRK_OK;
    }
    firk_interpolant_evaluate(&trajectory->last, &solver->model.space, trajectory->u, t, k,
                              solver->output);
    firk_export(&solver->model.space, y, solver->output);
    return FIRK_OK;
}
