/* The public functions that describe the problem and its linear algebra. */
#include "solver/solver.h"

#include <math.h>

/* For a setter whose argument, if `given`, is one of M y' = f. */
static firk_status admit_explicit(firk_solver *solver, bool given)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (!given || !solver->model.implicit)
        return FIRK_OK;
    return firk_fail(
        &solver->model.error, FIRK_ERR_UNSUPPORTED,
        "a residual holds its own mass matrix, and takes the callbacks of firk/implicit.h");
}

firk_status firk_set_jacobian(firk_solver *solver, SUNMatrix J, firk_jacobian_fn jacobian)
{
    FIRK_TRY(admit_explicit(solver, jacobian != NULL));
    FIRK_TRY(firk_model_set_jacobian(&solver->model, J, jacobian));
    firk_drop_stepper(solver);
    return FIRK_OK;
}

firk_status firk_set_jacobian_times(firk_solver *solver, firk_jtimes_setup_fn setup,
                                    firk_jtimes_fn times)
{
    FIRK_TRY(admit_explicit(solver, setup || times));
    firk_drop_stepper(solver);
    solver->model.jtimes_setup = setup;
    solver->model.jtimes = times;
    return FIRK_OK;
}

firk_status firk_set_linear_solver(firk_solver *solver, SUNLinearSolver linear_solver)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (linear_solver &&
        (!linear_solver->ops || !linear_solver->ops->gettype || !linear_solver->ops->solve))
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "the linear solver lacks SUNLinSolGetType or SUNLinSolSolve");
    firk_drop_stepper(solver);
    solver->model.linear_solver = linear_solver;
    return FIRK_OK;
}

firk_status firk_set_preconditioner(firk_solver *solver, firk_prec_setup_fn setup,
                                    firk_prec_solve_fn solve)
{
    FIRK_TRY(admit_explicit(solver, setup || solve));
    firk_drop_stepper(solver);
    solver->model.prec_setup = setup;
    solver->model.prec_solve = solve;
    return FIRK_OK;
}

firk_status firk_get_linearization(firk_solver *solver, double *t, N_Vector *y, N_Vector *fy,
                                   double *gamma)
{
    FIRK_TRY(firk_admit(solver, FIRK_WORKING));

    firk_linear *linear = solver->stepper ? firk_stepper_linear(solver->stepper) : NULL;
    if (linear && firk_linear_get_point(linear, t, y, fy, gamma))
        return FIRK_OK;
    return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                     "no linear solver is being set up or used");
}

static firk_status mass_changed(firk_solver *solver)
{
    firk_drop_stepper(solver);
    solver->consistent = false;
    return FIRK_OK;
}

firk_status firk_set_mass(firk_solver *solver, SUNMatrix M)
{
    FIRK_TRY(admit_explicit(solver, true));
    FIRK_TRY(firk_model_set_mass(&solver->model, M));
    return mass_changed(solver);
}

firk_status firk_set_mass_operator(firk_solver *solver, firk_mass_fn times, int singular)
{
    FIRK_TRY(admit_explicit(solver, true));
    FIRK_TRY(firk_model_set_mass_operator(&solver->model, times, singular != 0));
    return mass_changed(solver);
}

firk_status firk_set_index(firk_solver *solver, N_Vector index)
{
    bool higher = false;

    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    if (index) {
        FIRK_TRY(firk_read_levels(solver, index, "the index", 0, 3));

        N_Vector levels = firk_view(&solver->model.space, solver->scratch, FIRK_SHELL_A);
        N_Vector nonzero = firk_view(&solver->model.space, solver->output, FIRK_SHELL_B);
        N_VCompare(1, levels, nonzero);
        N_VLinearSum(1, levels, -1, nonzero, levels);
        N_VAddConst(levels, 1, levels); /* now 0 has become 1 */
        higher = N_VMaxNorm(levels) > 1;
    }
    if (higher)
        FIRK_TRY(firk_keep_scratch(solver, &solver->settings.method.index));
    else
        firk_block_free(&solver->settings.method.index);
    return mass_changed(solver);
}

/* Whether t lies in the part of the last step that no call has returned yet, short of its end. */
static bool is_overtaken(const firk_solver *solver, double t)
{
    return solver->phase == FIRK_IDLE && solver->direction * (t - solver->t_returned) >= 0 &&
           solver->direction * (solver->trajectory.t - t) > 0;
}

firk_status firk_set_stop_time(firk_solver *solver, double t_stop)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));

    const double t = solver->phase == FIRK_IDLE ? solver->t_returned : solver->trajectory.t;
    if (isnan(t_stop))
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "the stop time is NaN");
    if (isfinite(t_stop) && solver->first_step != 0 && solver->direction * (t_stop - t) < 0)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT,
                         "the stop time %.17g is behind the solver, which has reached %.17g",
                         t_stop, t);
    if (is_overtaken(solver, t_stop))
        FIRK_TRY(firk_rewind(solver));
    solver->schedule.stops = isfinite(t_stop);
    solver->schedule.t_stop = t_stop;
    return FIRK_OK;
}

firk_status firk_set_discontinuities(firk_solver *solver, int count, const double *times)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    FIRK_TRY(firk_schedule_set_jumps(&solver->schedule, count, times, &solver->model.error));
    solver->segment = -1; /* the solver may be standing on one of them, or on one that has gone */
    for (int k = 0; k < count; k++)
        if (is_overtaken(solver, times[k]))
            return firk_rewind(solver);
    return FIRK_OK;
}

firk_status firk_set_projection(firk_solver *solver, firk_projection_fn project)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    solver->project = project;
    return FIRK_OK;
}

firk_status firk_set_monitor(firk_solver *solver, firk_monitor_fn monitor, void *monitor_data)
{
    FIRK_TRY(firk_admit(solver, FIRK_MONITORING));
    solver->monitor = monitor;
    solver->monitor_data = monitor_data;
    return FIRK_OK;
}
