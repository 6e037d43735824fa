/* firk through its own interface. */
#include "solvers/krylov.h"
#include "solvers/session.h"

static firk_status use_gmres(firk_solver *solver, const trial *t)
{
    firk_status status = firk_set_options(solver, "linear=krylov");

    if (status == FIRK_OK && t->p.residual)
        return t->preconditioner ? firk_set_residual_preconditioner(solver, residual_prec_setup,
                                                                    residual_prec_solve)
                                 : status;
    if (status == FIRK_OK && t->preconditioner)
        status = firk_set_preconditioner(solver, preconditioner_setup, preconditioner_solve);
    if (status == FIRK_OK && t->p.times)
        status = firk_set_jacobian_times(solver, times_setup_of(&t->p), jacobian_times);
    return status;
}

static void count_work(const firk_solver *solver, long *counts)
{
    counts[WORK_STEPS] = firk_get_count(solver, FIRK_STEPS);
    counts[WORK_REJECTIONS] =
        firk_get_count(solver, FIRK_ERROR_FAILURES) + firk_get_count(solver, FIRK_SOLVE_FAILURES);
    counts[WORK_ITERATIONS] = firk_get_count(solver, FIRK_ITERATIONS);
    counts[WORK_RHS_EVALS] = firk_get_count(solver, FIRK_RHS_EVALS);
    counts[WORK_KRYLOV_ITERATIONS] = firk_get_count(solver, FIRK_KRYLOV_ITERATIONS);
}

static bool solve(trial *t)
{
    const bool gmres = is_iterative(t->spec->algebra);
    session s;
    firk_status status = open_session(
        &s, &t->p, t->y, trial_storage(t),
        gmres || t->spec->algebra == ALGEBRA_DIFFERENCES ? JACOBIAN_NONE : JACOBIAN_ANALYTIC);

    if (status == FIRK_OK)
        status = firk_set_tolerances(s.solver, t->rtol, t->atol);
    if (status == FIRK_OK)
        status = firk_set_max_steps(s.solver, 0);
    if (status == FIRK_OK && gmres)
        status = open_preconditioner(t) ? use_gmres(s.solver, t) : FIRK_ERR_MEMORY;
    if (status == FIRK_OK && *t->spec->options)
        status = firk_set_options(s.solver, t->spec->options);
    if (status == FIRK_OK && trial_differentiates(t))
        status = ask_for_derivatives(&s, t->spec->manner & PERTURBED);
    if (status == FIRK_OK)
        status = firk_advance(s.solver, t->p.t_end, t->y, NULL);
    if (status == FIRK_OK && trial_differentiates(t))
        status = read_derivatives(&s, t->y, t->results);
    if (status != FIRK_OK)
        trial_failed(t, "%s", session_message(&s));
    count_work(s.solver, t->work);
    if (!gmres) {
        t->work[WORK_JACOBIANS] = firk_get_count(s.solver, FIRK_JACOBIANS);
        t->work[WORK_FACTORIZATIONS] = firk_get_count(s.solver, FIRK_FACTORIZATIONS);
    }
    close_session(&s);
    close_preconditioner(t);
    return status == FIRK_OK;
}

const solver_kind firk_kind = {
    .name = "firk", .takes_options = true, .manners = PERTURBED | STATE_ALONE, .solve = solve};
