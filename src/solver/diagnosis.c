/* Notices a call that is getting nowhere, and names the likely cause of a failure. */
#include "solver/solver.h"

#include <float.h>
#include <math.h>

/* A run that moves its state by fewer tolerances than this for each failure has stalled. */
static const double least_motion = 10;

/* Stands in for an unlimited max_steps, so that a stall cannot hang a program. */
static const double endless_steps = 1e9;

enum {
    /* One jump in f takes a few dozen failures to pass. A stall has this many, and no end. */
    STALL_FAILURES = 500,
    /* So many failed solves, and in a quarter of the steps, are more than a rough start. */
    TELLING_FAILURES = 20
};

static firk_tally tally(const firk_solver *solver)
{
    const long *counts = solver->model.counts;

    return (firk_tally){solver->trajectory.t, counts[FIRK_STEPS], counts[FIRK_ERROR_FAILURES],
                        counts[FIRK_SOLVE_FAILURES]};
}

static firk_tally since(const firk_solver *solver, firk_tally start)
{
    const firk_tally now = tally(solver);

    return (firk_tally){fabs(now.t - start.t), now.steps - start.steps,
                        now.error_failures - start.error_failures,
                        now.solve_failures - start.solve_failures};
}

static long failures(firk_tally t)
{
    return t.error_failures + t.solve_failures;
}

firk_watch firk_start_watch(const firk_solver *solver)
{
    const firk_tally now = tally(solver);

    return (firk_watch){now, now, failures(now), 0};
}

const char *firk_suspect(const firk_solver *solver)
{
    const firk_model *model = &solver->model;
    const bool unchecked = !solver->settings.check_jacobian;

    if ((model->jacobian || model->jtimes) && unchecked)
        return "the Jacobian may be wrong: check_jacobian=on will tell";
    if (model->prec_solve || model->linear_solver)
        return "the Jacobian's linear solver or preconditioner may be too weak";
    if (solver->settings.method.stage.linear.kind == FIRK_LINEAR_NONE)
        return "the problem may be too stiff to do without a Jacobian";
    if (model->jacobian || model->jtimes)
        return "f may be rough or noisy, since the Jacobian has passed its checks";
    return model->sparsity && unchecked
               ? "the Jacobian's pattern may lack an entry: check_jacobian=on will tell"
               : "f may be too rough for a Jacobian by differences";
}

/* No shorter step helps a variable of higher index, in the error test or in the iteration. */
static bool may_hide_index(const firk_solver *solver)
{
    return firk_stepper_choices(solver->stepper).singular_mass &&
           !firk_block_exists(solver->settings.method.index);
}

static firk_status suggest_index(firk_solver *solver, firk_status status)
{
    firk_error *error = &solver->model.error;

    return firk_fail(error, status, "%s; if the index is above 1, declare it with firk_set_index",
                     error->message);
}

static firk_status report_max_steps(firk_solver *solver, firk_tally call, double t_out)
{
    const firk_trajectory *now = &solver->trajectory;
    firk_error *error = &solver->model.error;
    char place[FIRK_PLACE_SIZE];

    firk_fail(error, FIRK_ERR_MAX_STEPS,
              "max_steps = %ld steps reached only t = %.17g on the way to %.17g; the last had size "
              "%.3g; there were %ld failures of the error test and %ld of the stage iteration",
              call.steps, now->t, t_out, now->last.h, call.error_failures, call.solve_failures);
    if (failures(call) > 0 && now->culprit >= 0)
        firk_fail(error, FIRK_ERR_MAX_STEPS, "%s, the last in %s", error->message,
                  firk_place(place, now->culprit));
    if (call.solve_failures >= TELLING_FAILURES && 4 * call.solve_failures > call.steps)
        firk_fail(error, FIRK_ERR_MAX_STEPS, "%s; the iteration holds the steps down, so %s",
                  error->message, firk_suspect(solver));
    return FIRK_ERR_MAX_STEPS;
}

static firk_status report_stall(firk_solver *solver, firk_tally stall, double steps_to_go)
{
    char place[FIRK_PLACE_SIZE];

    firk_fail(&solver->model.error, FIRK_ERR_MAX_STEPS,
              "%ld steps with %ld failures have hardly moved the state at t = %.17g, and "
              "%.2g more would exceed max_steps; %s may chatter across a jump in f, or %s",
              stall.steps, failures(stall), solver->trajectory.t, steps_to_go,
              firk_place(place, solver->trajectory.culprit), firk_suspect(solver));
    return may_hide_index(solver) ? suggest_index(solver, FIRK_ERR_MAX_STEPS) : FIRK_ERR_MAX_STEPS;
}

firk_status firk_check_progress(firk_solver *solver, firk_watch *watch, double t_out)
{
    const firk_trajectory *now = &solver->trajectory;
    const long max_steps = solver->settings.max_steps;
    const firk_tally call = since(solver, watch->call);

    if (max_steps > 0 && call.steps >= max_steps)
        return report_max_steps(solver, call, t_out);
    if (failures(tally(solver)) == watch->failures)
        return FIRK_OK;
    watch->failures = failures(tally(solver));

    /* The linear term of the interpolant is half the step's motion. */
    watch->motion += 2 * firk_norm(&solver->model.space, 1, now->last.a, now->weights);
    const firk_tally stall = since(solver, watch->stall);
    if (failures(stall) < STALL_FAILURES)
        return FIRK_OK;

    const bool moves = watch->motion > least_motion * (double)failures(stall);
    watch->stall = tally(solver);
    watch->motion = 0;
    if (moves)
        return FIRK_OK;

    const double steps_to_go = (double)stall.steps * fabs(t_out - now->t) / (stall.t + DBL_MIN);
    const double steps_left = max_steps > 0 ? (double)(max_steps - call.steps) : endless_steps;
    return steps_to_go > steps_left ? report_stall(solver, stall, steps_to_go) : FIRK_OK;
}

static const char *accuracy_remedy(const firk_solver *solver)
{
    if (fabs(solver->trajectory.h_trying) <= 2 * solver->settings.limits.min)
        return "lower min_step, or loosen the tolerances";
    return "unless the solution blows up there, declare a jump of f with "
           "firk_set_discontinuities, or raise atol above the noise in f";
}

firk_status firk_explain_failure(firk_solver *solver, firk_status status)
{
    firk_error *error = &solver->model.error;
    char place[FIRK_PLACE_SIZE];

    if (status == FIRK_ERR_NOT_FINITE || status == FIRK_ERR_RHS_REPEATED)
        return firk_fail(error, status,
                         "%s; if the solution is at the edge of f's domain, keep it inside with "
                         "firk_set_constraints or a smaller atol",
                         error->message);
    if (status != FIRK_ERR_ACCURACY && status != FIRK_ERR_CONVERGENCE)
        return status;
    if (solver->trajectory.culprit >= 0)
        firk_fail(error, status, "%s; the last failure was in %s", error->message,
                  firk_place(place, solver->trajectory.culprit));
    if (may_hide_index(solver))
        return suggest_index(solver, status);
    if (solver->settings.limits.fixed > 0)
        return status;
    return firk_fail(error, status, "%s; %s", error->message,
                     status == FIRK_ERR_CONVERGENCE ? firk_suspect(solver)
                                                    : accuracy_remedy(solver));
}
