/* What a solver tells about its work and its state. */
#include "solver/solver.h"

#include "method/scheme.h"

#include <math.h>

/* Of the last step, or of the first as far as that is chosen yet. */
static firk_choices method_in_use(const firk_solver *solver)
{
    const firk_method_settings *method = &solver->settings.method;
    const int s = firk_fixed_stages(method);

    if (solver->first_step != 0)
        return (firk_choices){.stages = solver->trajectory.stages,
                              .order = solver->trajectory.order};
    if (solver->stepper)
        return firk_stepper_choices(solver->stepper);
    return (firk_choices){.stages = s,
                          .order = method->tableau || s > FIRK_MAX_BUILTIN_STAGES
                                       ? 0
                                       : firk_schemes[method->family][s].order};
}

long firk_get_count(const firk_solver *solver, firk_count which)
{
    if (!solver)
        return -1;
    switch (which) {
    case FIRK_STAGES:
        return method_in_use(solver).stages;
    case FIRK_ORDER:
        return method_in_use(solver).order;
    case FIRK_DEGREE:
        return solver->trajectory.last.h != 0 ? solver->trajectory.last.degree : 0;
    default:
        return (unsigned)which < FIRK_COUNTS ? solver->model.counts[which] : -1;
    }
}

double firk_get_quantity(const firk_solver *solver, firk_quantity which)
{
    if (!solver)
        return NAN;
    switch (which) {
    case FIRK_TIME:
        return solver->trajectory.t;
    case FIRK_FIRST_STEP:
        return solver->first_step;
    case FIRK_LAST_STEP:
        return solver->trajectory.last.h;
    case FIRK_NEXT_STEP:
        return solver->phase == FIRK_WORKING ? solver->trajectory.h_trying
                                             : solver->trajectory.h_next;
    case FIRK_LAST_BOUND:
        return solver->trajectory.bound;
    case FIRK_BOUND_SUM:
        return solver->bound_sum;
    default:
        return NAN;
    }
}

/* Outside a step, the weights on show are those of the next, even if they are too fine for one. */
static firk_status export_weights(firk_solver *solver, N_Vector out)
{
    const firk_phase phase = solver->phase;

    solver->phase = FIRK_WORKING;
    const firk_status status = phase == FIRK_WORKING ? FIRK_OK : firk_update_weights(solver);
    solver->phase = phase;
    if (status != FIRK_ERR_TOLERANCE)
        FIRK_TRY(status);
    firk_export(&solver->model.space, out,
                status == FIRK_OK ? solver->trajectory.weights : solver->scratch);
    return FIRK_OK;
}

firk_status firk_get_vector(firk_solver *solver, firk_vector which, N_Vector out)
{
    FIRK_TRY(firk_admit(solver, FIRK_WORKING));
    FIRK_TRY(firk_space_check(&solver->model.space, out, "out", &solver->model.error));

    const firk_trajectory *trajectory = &solver->trajectory;
    if ((unsigned)which > FIRK_LOCAL_ERROR)
        return firk_fail(&solver->model.error, FIRK_ERR_ARGUMENT, "there is no vector number %d",
                         (int)which);
    if (which == FIRK_ERROR_WEIGHTS)
        return export_weights(solver, out);
    firk_export(&solver->model.space, out,
                which == FIRK_STATE ? trajectory->u : trajectory->local_error);
    return FIRK_OK;
}
