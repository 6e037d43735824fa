/* When a state counts as consistent with the algebraic equations, and when it is made so. */
#include "solver/initialisation.h"

#include <math.h>

/* In tolerances, or in what one tolerance of a large variable makes of a small one. */
static const double acceptable = 10;

static firk_status check_state(firk_initialisation *p)
{
    char place[FIRK_PLACE_SIZE];
    double size = 0, response = 0;

    FIRK_TRY(firk_initialisation_measure(p, &size, &response));
    if (size <= acceptable * fmax(response, 1))
        return firk_initialisation_move(p, INFINITY);
    return firk_fail(&p->model->error, FIRK_ERR_INCONSISTENT,
                     "the state at t = %.17g misses the algebraic equations by %.3g tolerances, "
                     "most of all in %s; %s",
                     p->solver->trajectory.t, size, firk_place(place, firk_initialisation_worst(p)),
                     p->higher_index
                         ? "for index 2 and 3 the initial values must meet the constraints"
                         : "firk_make_consistent can correct it");
}

static firk_status correct_state(firk_initialisation *p)
{
    double size = 0, response = 0;

    p->searches = true;
    FIRK_TRY(firk_initialisation_measure(p, &size, &response));
    return firk_initialisation_move(p, INFINITY);
}

/* The search may end on another branch of the equations, so only a state nearby will do. */
static firk_status mend_state(firk_initialisation *p)
{
    double size = 0, response = 0;

    p->searches = true;
    FIRK_TRY(firk_initialisation_measure(p, &size, &response));
    if (size <= p->negligible)
        return FIRK_RETRY;
    return firk_initialisation_move(p, acceptable * fmax(response, 1));
}

/* Runs a job on the stepper's linear solver, which is then as good as new, or else on its own. */
static firk_status run(firk_solver *solver, firk_status (*job)(firk_initialisation *))
{
    firk_linear *linear = firk_stepper_linear(solver->stepper), *own = NULL;
    firk_initialisation p;

    if (!firk_stepper_choices(solver->stepper).singular_mass)
        return FIRK_OK;
    if (!linear) /* the coupled system has none for a single shift */
        FIRK_TRY(firk_linear_create(&own, &solver->model, &solver->settings.method.stage.linear));

    firk_status status = firk_initialisation_begin(&p, solver, own ? own : linear);
    if (status == FIRK_OK)
        status = job(&p);
    if (status == FIRK_OK && solver->companion)
        status = solver->companion_ops->settle(&p);
    firk_linear_destroy(own);
    firk_stepper_reset(solver->stepper);
    return status;
}

firk_status firk_settle_state(firk_solver *solver, bool after_jump)
{
    const firk_status status =
        solver->model.implicit
            ? firk_start_implicit(solver, after_jump ? FIRK_START_MOVE : FIRK_START_CHECK,
                                  (firk_block){0})
            : run(solver, after_jump ? correct_state : check_state);

    /* What cannot be decided here is left to the step, which has its own remedies and reasons. */
    if (status != FIRK_RETRY)
        FIRK_TRY(status);
    solver->consistent = true;
    return firk_update_weights(solver);
}

/* For M y' = f of index 1. Sensitivities would move too, and could not be put back. */
static bool may_mend(const firk_solver *solver)
{
    return firk_stepper_choices(solver->stepper).singular_mass && !solver->model.implicit &&
           !firk_block_exists(solver->settings.method.index) && !solver->companion &&
           solver->first_step != 0 && solver->settings.limits.fixed == 0;
}

firk_status firk_step_from_mended_state(firk_solver *solver, const firk_step_request *request,
                                        firk_status failure)
{
    const firk_error error = solver->model.error;
    const long steps = solver->model.counts[FIRK_STEPS];
    const double last_step = solver->trajectory.last.h;

    if (!may_mend(solver) || run(solver, mend_state) != FIRK_OK) {
        solver->model.error = error;
        return failure;
    }
    const firk_status status = firk_stepper_step(solver->stepper, request);

    if (solver->model.counts[FIRK_STEPS] == steps)
        firk_initialisation_undo(solver, last_step);
    return status;
}

firk_status firk_open_start(firk_solver *solver)
{
    const firk_schedule *schedule = &solver->schedule;
    const double t = solver->trajectory.t;

    solver->direction = schedule->stops && schedule->t_stop < t ? -1 : 1;
    firk_schedule_open(schedule, t, solver->direction, &solver->model);
    firk_roots_restart(solver->roots, t);
    FIRK_TRY(firk_update_weights(solver));
    return firk_need_stepper(solver);
}

static firk_status make_consistent(firk_solver *solver)
{
    FIRK_TRY(firk_open_start(solver));
    return run(solver, correct_state);
}

firk_status firk_make_consistent(firk_solver *solver, N_Vector y)
{
    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    if (solver->model.implicit)
        return firk_find_initial_values(solver, NULL, y, NULL);

    firk_error *error = &solver->model.error;
    if (y)
        FIRK_TRY(firk_space_check(&solver->model.space, y, "y", error));
    if (solver->first_step != 0)
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "only an initial state can be made consistent; restart the solver first");
    if (firk_block_exists(solver->settings.method.index))
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "consistent values are computed for index 1 only, and a higher index is "
                         "declared");
    if (solver->model.mass) {
        solver->phase = FIRK_WORKING;
        FIRK_TRY(firk_leave(solver, make_consistent(solver)));
    }
    if (y)
        firk_export(&solver->model.space, y, solver->trajectory.u);
    return FIRK_OK;
}
