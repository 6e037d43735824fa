/* The public functions that only a solver for F(t, y, y') = 0 takes, but for its creation. */
#include "solver/solver.h"

static firk_status admit(firk_solver *solver, firk_phase latest)
{
    FIRK_TRY(firk_admit(solver, latest));
    if (solver->model.implicit)
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_UNSUPPORTED,
                     "that function needs a solver from firk_create_implicit");
}

firk_status firk_restart_implicit(firk_solver *solver, double t0, N_Vector y0, N_Vector yp0)
{
    FIRK_TRY(admit(solver, FIRK_IDLE));
    if (yp0)
        FIRK_TRY(firk_read_vector(solver, solver->output, yp0, "yp0"));
    FIRK_TRY(firk_restart(solver, t0, y0));
    if (yp0)
        firk_import(&solver->model.space, solver->trajectory.derivative, yp0);
    return FIRK_OK;
}

firk_status firk_set_residual_jacobian(firk_solver *solver, SUNMatrix A,
                                       firk_residual_jacobian_fn jacobian)
{
    FIRK_TRY(admit(solver, FIRK_MONITORING));
    FIRK_TRY(
        firk_model_set_jacobian(&solver->model, A, (firk_jacobian_fn)(void (*)(void))jacobian));
    firk_drop_stepper(solver);
    return FIRK_OK;
}

firk_status firk_set_residual_times(firk_solver *solver, firk_residual_setup_fn setup,
                                    firk_residual_times_fn times)
{
    FIRK_TRY(admit(solver, FIRK_MONITORING));
    firk_drop_stepper(solver);
    solver->model.residual_times_setup = setup;
    solver->model.residual_times = times;
    return FIRK_OK;
}

firk_status firk_set_residual_preconditioner(firk_solver *solver, firk_residual_setup_fn setup,
                                             firk_residual_solve_fn solve)
{
    FIRK_TRY(admit(solver, FIRK_MONITORING));
    firk_drop_stepper(solver);
    solver->model.residual_prec_setup = setup;
    solver->model.residual_prec_solve = solve;
    return FIRK_OK;
}

static firk_status check_request(firk_solver *solver, N_Vector y, N_Vector yp)
{
    firk_model *model = &solver->model;
    const firk_block index = solver->settings.method.index;

    if (y)
        FIRK_TRY(firk_space_check(&model->space, y, "y", &model->error));
    if (yp)
        FIRK_TRY(firk_space_check(&model->space, yp, "yp", &model->error));
    if (solver->first_step != 0)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                         "only an initial state can be made consistent; restart the solver first");
    if (firk_block_exists(index) && N_VMaxNorm(firk_view(&model->space, index, FIRK_SHELL_A)) > 2)
        return firk_fail(&model->error, FIRK_ERR_UNSUPPORTED,
                         "consistent values are computed for index 1 and 2 only, and index 3 is "
                         "declared");
    return FIRK_OK;
}

firk_status firk_find_initial_values(firk_solver *solver, N_Vector known, N_Vector y, N_Vector yp)
{
    FIRK_TRY(admit(solver, FIRK_IDLE));
    FIRK_TRY(check_request(solver, y, yp));
    if (known) {
        FIRK_TRY(firk_read_levels(solver, known, "known", 0, 1));
        firk_copy(&solver->model.space, 1, solver->moved, solver->scratch);
    }
    solver->phase = FIRK_WORKING;

    firk_status status = firk_open_start(solver);
    if (status == FIRK_OK)
        status =
            firk_start_implicit(solver, FIRK_START_FIND, known ? solver->moved : (firk_block){0});
    FIRK_TRY(firk_leave(solver, status));
    if (y)
        firk_export(&solver->model.space, y, solver->trajectory.u);
    if (yp)
        firk_export(&solver->model.space, yp, solver->trajectory.derivative);
    return FIRK_OK;
}
