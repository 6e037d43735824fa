#include "solvers/session.h"

static firk_status give_jacobian(session *s, const problem *p, storage format, bool analytic,
                                 SUNContext context)
{
    s->J = problem_matrix(p, format, context);
    return s->J ? firk_set_jacobian(s->solver, s->J, analytic ? problem_jacobian : NULL)
                : FIRK_ERR_MEMORY;
}

static firk_status give_mass(session *s, const problem *p, storage format, SUNContext context)
{
    s->M = problem_mass(p, format, context);
    return s->M ? firk_set_mass(s->solver, s->M) : FIRK_ERR_MEMORY;
}

static firk_status give_index(session *s, const problem *p, SUNContext context)
{
    N_Vector index = problem_vector(p, context);

    if (!index)
        return FIRK_ERR_MEMORY;
    for (sunindextype i = 0; i < p->n; i++)
        NV_Ith_S(index, i) = p->index[i];

    const firk_status status = firk_set_index(s->solver, index);
    N_VDestroy(index);
    return status;
}

/* f is a guess at y', as the peer gets one. */
static firk_status create_implicit(session *s, problem *p, N_Vector y)
{
    N_Vector slope = problem_vector(p, y->sunctx);

    if (!slope)
        return FIRK_ERR_MEMORY;

    const bool has_guess = problem_rhs(p->t0, y, slope, p) == 0;
    const firk_status status =
        firk_create_implicit(&s->solver, problem_residual, p, p->t0, y, has_guess ? slope : NULL);

    N_VDestroy(slope);
    return status;
}

firk_status open_session(session *s, problem *p, N_Vector y, storage format, jacobian_source source)
{
    *s = (session){.p = p};
    if ((source == JACOBIAN_PATTERN || p->residual) && problem_has_pattern(p))
        format = STORAGE_SPARSE;

    firk_status status =
        p->residual ? create_implicit(s, p, y) : firk_create(&s->solver, problem_rhs, p, p->t0, y);

    if (status == FIRK_OK && source != JACOBIAN_NONE && problem_has_pattern(p))
        status = give_jacobian(
            s, p, format, source == JACOBIAN_ANALYTIC && p->jacobian && !p->residual, y->sunctx);
    if (status == FIRK_OK && problem_has_mass(p) && !p->residual)
        status = give_mass(s, p, problem_has_pattern(p) ? format : STORAGE_SPARSE, y->sunctx);
    if (status == FIRK_OK && p->index)
        status = give_index(s, p, y->sunctx);
    if (status == FIRK_OK && p->jump_count > 0)
        status = firk_set_discontinuities(s->solver, p->jump_count, p->jumps);
    return status == FIRK_OK ? firk_set_stop_time(s->solver, p->t_end) : status;
}

firk_status give_own_products(const session *s)
{
    const problem *p = s->p;
    firk_status status = FIRK_OK;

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
