#include "solvers/session.h"

static firk_status give_jacobian(session *s, const problem *p, storage format, bool analytic,
                                 SUNContext context)
{
    s->J = problem_matrix(p, format, context);
    if (!s->J)
        return FIRK_ERR_MEMORY;
    return p->residual ? firk_set_residual_jacobian(s->solver, s->J,
                                                    analytic ? problem_residual_jacobian : NULL)
                       : firk_set_jacobian(s->solver, s->J, analytic ? problem_jacobian : NULL);
}

static firk_status give_mass(session *s, const problem *p, storage format, SUNContext context)
{
    s->M = problem_mass(p, format, context);
    return s->M ? firk_set_mass(s->solver, s->M) : FIRK_ERR_MEMORY;
}

static firk_status create_implicit(session *s, problem *p, N_Vector y)
{
    N_Vector slope = problem_slope(p, y->sunctx);

    if (!slope)
        return FIRK_ERR_MEMORY;

    const firk_status status =
        firk_create_implicit(&s->solver, problem_residual, p, p->t0, y, slope);

    N_VDestroy(slope);
    return status;
}

firk_status open_session(session *s, problem *p, N_Vector y, storage format, jacobian_source source)
{
    const bool analytic = source == JACOBIAN_ANALYTIC &&
                          (p->residual ? p->residual_jacobian != NULL : p->jacobian != NULL);

    *s = (session){.p = p};
    if ((source == JACOBIAN_PATTERN || (p->residual && !analytic)) && problem_has_pattern(p))
        format = STORAGE_SPARSE;

    firk_status status =
        p->residual ? create_implicit(s, p, y) : firk_create(&s->solver, problem_rhs, p, p->t0, y);

    if (status == FIRK_OK && source != JACOBIAN_NONE && problem_has_pattern(p))
        status = give_jacobian(s, p, format, analytic, y->sunctx);
    if (status == FIRK_OK && problem_has_mass(p) && !p->residual)
        status = give_mass(s, p, problem_has_pattern(p) ? format : STORAGE_SPARSE, y->sunctx);
    if (status == FIRK_OK && p->index)
        status = problem_give_index(p, s->solver, y->sunctx);
    if (status == FIRK_OK && p->jump_count > 0)
        status = firk_set_discontinuities(s->solver, p->jump_count, p->jumps);
    return status == FIRK_OK ? firk_set_stop_time(s->solver, p->t_end) : status;
}

firk_status give_own_products(const session *s)
{
    const problem *p = s->p;
    firk_status status = FIRK_OK;

    if (p->residual)
        return p->residual_prec_solve
                   ? firk_set_residual_preconditioner(s->solver, problem_residual_prec_setup,
                                                      problem_residual_prec_solve)
                   : FIRK_OK;
    if (p->prec_solve)
        status = firk_set_preconditioner(s->solver, problem_prec_setup, problem_prec_solve);
    if (status == FIRK_OK && p->times && !p->jacobian)
        status = firk_set_jacobian_times(s->solver, times_setup_of(p), problem_times);
    return status;
}

const char *session_message(const session *s)
{
    if (s->p && *s->p->state->fault)
        return s->p->state->fault;
    return s->solver && *firk_message(s->solver) ? firk_message(s->solver)
                                                 : "out of memory for the problem";
}

void close_session(session *s)
{
    firk_destroy(s->solver);
    SUNMatDestroy(s->J);
    SUNMatDestroy(s->M);
}
