/* One step that leaves the solver where it is, with a residual in its stage equations. */
#include "solver/solver.h"

#include <math.h>

static firk_status check_trial(firk_solver *solver, double h)
{
    firk_error *error = &solver->model.error;
    const double t = solver->trajectory.t;

    if (!isfinite(h) || h == 0)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "the size of a trial step cannot be %g", h);
    if (firk_fixed_stages(&solver->settings.method) == 0)
        return firk_fail(error, FIRK_ERR_UNSUPPORTED, "a trial step needs a fixed stage count");

    const double t_limit =
        firk_schedule_open(&solver->schedule, t, copysign(1, h), &solver->model).t_limit;
    if (h > 0 ? t + h > t_limit : t + h < t_limit)
        return firk_fail(error, FIRK_ERR_ARGUMENT,
                         "the trial step would pass the stop time or discontinuity at %.17g",
                         t_limit);
    return FIRK_OK;
}

static firk_status try_step(firk_solver *solver, double h, const N_Vector *residual,
                            firk_block *columns)
{
    const firk_space *space = &solver->model.space;
    const int s = firk_fixed_stages(&solver->settings.method);

    if (residual)
        FIRK_TRY(firk_block_alloc(space, s, columns, &solver->model.error));
    for (int i = 0; residual && i < s; i++)
        FIRK_TRY(
            firk_read_vector(solver, firk_column(space, *columns, i), residual[i], "a residual"));
    FIRK_TRY(firk_update_weights(solver));
    FIRK_TRY(firk_need_stepper(solver));
    return firk_stepper_trial(solver->stepper, h, *columns, solver->scratch);
}

firk_status firk_trial_step(firk_solver *solver, double h, const N_Vector *residual, N_Vector y)
{
    firk_block columns = {0};

    FIRK_TRY(firk_admit(solver, FIRK_IDLE));
    FIRK_TRY(firk_space_check(&solver->model.space, y, "y", &solver->model.error));
    FIRK_TRY(check_trial(solver, h));

    solver->phase = FIRK_WORKING;
    const firk_status status = firk_leave(solver, try_step(solver, h, residual, &columns));
    firk_block_free(&columns);
    if (status == FIRK_OK)
        firk_export(&solver->model.space, y, solver->scratch);
    return status;
}
