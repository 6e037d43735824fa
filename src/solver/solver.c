/* The life of a solver and of its stepper. */
#include "solver/solver.h"

#include "base/release.h"
#include "model/implicit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const firk_tolerances default_tolerances = {.rtol = 1e-6, .atol = 1e-9};

static firk_status start_at(firk_solver *solver, double t0, N_Vector y0)
{
    const firk_space *space = &solver->model.space;
    firk_trajectory *trajectory = &solver->trajectory;

    if (!isfinite(t0))
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "t0 is %g", t0);
    FIRK_TRY(firk_read_vector(solver, solver->scratch, y0, "y0"));

    if (solver->companion)
        solver->companion_ops->rewind(solver, true, t0);
    firk_copy(space, 1, trajectory->u, solver->scratch);
    firk_zero(space, 1, trajectory->local_error);
    if (solver->model.implicit)
        firk_zero(space, 1, trajectory->derivative);
    trajectory->t = solver->t_returned = t0;
    trajectory->t_rest = 0;
    trajectory->last.h = trajectory->h_next = trajectory->h_trying = 0;
    trajectory->last.degree = trajectory->stages = trajectory->order = 0;
    trajectory->bound = INFINITY;
    trajectory->certified = false;
    trajectory->culprit = -1;
    trajectory->held_steps = 0;

    memset(solver->model.counts, 0, sizeof solver->model.counts);
    solver->model.error.message[0] = '\0';
    solver->direction = 1;
    solver->next_check = 0;
    solver->first_step = solver->bound_sum = 0;
    solver->jumped = solver->consistent = solver->interrupted = false;
    solver->tolerances.current = false;
    solver->constraints = (firk_constraints){.signs = solver->constraints.signs};
    firk_roots_restart(solver->roots, t0);
    if (solver->stepper)
        firk_stepper_reset(solver->stepper);
    return FIRK_OK;
}

static firk_status build(firk_solver *solver, firk_residual_fn residual, double t0, N_Vector y0)
{
    firk_space *space = &solver->model.space;
    firk_error *error = &solver->model.error;
    firk_trajectory *trajectory = &solver->trajectory;

    FIRK_TRY(firk_check_sundials(error));
    if (!solver->model.rhs && !residual)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "the right-hand side or residual is NULL");
    FIRK_TRY(firk_space_init(space, y0, error));
    if (residual) {
        FIRK_TRY(firk_model_set_residual(&solver->model, residual));
        FIRK_TRY(firk_block_alloc(space, 1, &trajectory->derivative, error));
    }

    firk_block *const columns[] = {&trajectory->u,   &trajectory->weights, &trajectory->local_error,
                                   &solver->scratch, &solver->output,      &solver->moved};
    const int count = sizeof columns / sizeof(firk_block *);
    FIRK_TRY(firk_block_alloc(space, count, &solver->columns, error));
    for (int j = 0; j < count; j++)
        *columns[j] = firk_column(space, solver->columns, j);
    return start_at(solver, t0, y0);
}

static firk_status create(firk_solver **solver, firk_rhs_fn rhs, firk_residual_fn residual,
                          void *user_data, double t0, N_Vector y0)
{
    if (!solver)
        return FIRK_ERR_ARGUMENT;
    firk_solver *made = *solver = calloc(1, sizeof *made);
    if (!made)
        return FIRK_ERR_MEMORY;

    made->model.rhs = rhs;
    made->model.user_data = user_data;
    made->model.t_low = -INFINITY;
    made->model.t_high = INFINITY;
    made->settings = firk_default_settings;
    made->tolerances = default_tolerances;
    const firk_status status = build(made, residual, t0, y0);
    made->phase = status == FIRK_OK ? FIRK_IDLE : FIRK_UNUSABLE;
    return status;
}

firk_status firk_create(firk_solver **solver, firk_rhs_fn rhs, void *user_data, double t0,
                        N_Vector y0)
{
    return create(solver, rhs, NULL, user_data, t0, y0);
}

firk_status firk_create_implicit(firk_solver **solver, firk_residual_fn residual, void *user_data,
                                 double t0, N_Vector y0, N_Vector yp0)
{
    FIRK_TRY(create(solver, NULL, residual, user_data, t0, y0));

    const firk_status status = firk_restart_implicit(*solver, t0, y0, yp0);
    (*solver)->phase = status == FIRK_OK ? FIRK_IDLE : FIRK_UNUSABLE;
    return status;
}

void firk_destroy(firk_solver *solver)
{
    if (!solver)
        return;
    if (solver->settings.statistics && solver->model.counts[FIRK_RHS_EVALS] > 0) {
        fputs("firk's statistics:\n", stderr);
        firk_print_statistics(solver, stderr);
    }
    firk_close_log(&solver->log);
    firk_drop_stepper(solver);
    if (solver->companion)
        solver->companion_ops->destroy(solver->companion);
    firk_tableau_destroy(solver->tableau);
    firk_roots_destroy(solver->roots);
    free(solver->schedule.jumps);
    firk_interpolant_free(&solver->trajectory.last);
    firk_block_free(&solver->settings.method.index);
    firk_block_free(&solver->settings.method.stage.inner_product);
    firk_block_free(&solver->tolerances.atol_vector);
    firk_block_free(&solver->constraints.signs);
    firk_block_free(&solver->trajectory.derivative);
    firk_block_free(&solver->columns);
    firk_block_free(&solver->algebraic);
    firk_model_free(&solver->model);
    free(solver);
}

const char *firk_message(const firk_solver *solver)
{
    return solver ? solver->model.error.message : "there is no solver";
}

firk_status firk_restart(firk_solver *solver, double t0, N_Vector y0)
{
    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    return start_at(solver, t0, y0);
}

static firk_status check_index(firk_solver *solver)
{
    const firk_linear *linear = firk_stepper_linear(solver->stepper);

    if (!firk_block_exists(solver->settings.method.index) || !linear ||
        !firk_linear_get_traits(linear)->unpreconditioned)
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_UNSUPPORTED,
                     "a small residual says nothing about variables of index 2 and 3: give the "
                     "iterative linear solver a preconditioner, or use a direct one");
}

firk_status firk_need_stepper(firk_solver *solver)
{
    if (solver->stepper)
        return FIRK_OK;
    solver->model.space.threads = firk_team_size(solver->settings.threads);

    firk_status status = firk_stepper_create(&solver->stepper, &solver->model,
                                             &solver->settings.method, &solver->trajectory);
    if (status == FIRK_OK)
        status = check_index(solver);
    if (status != FIRK_OK)
        firk_drop_stepper(solver);
    return status;
}

void firk_drop_stepper(firk_solver *solver)
{
    if (solver->stepper)
        firk_stepper_destroy(solver->stepper);
    solver->stepper = NULL;
}

firk_status firk_leave(firk_solver *solver, firk_status status)
{
    solver->phase = FIRK_IDLE;
    if (status == FIRK_RETRY)
        return solver->model.error.cause;
    if (status >= FIRK_OK)
        solver->model.error.message[0] = '\0'; /* left by failures that a retry cured */
    return status;
}
