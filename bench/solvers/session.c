#include "solvers/session.h"

static firk_status give_jacobian(session *s, problem *p, N_Vector y, storage format,
                                 jacobian_source source)
{
    if (source == JACOBIAN_NONE)
        return FIRK_OK;
    s->J = problem_matrix(p, format, y->sunctx);
    if (!s->J)
        return FIRK_ERR_MEMORY;
    if (source == JACOBIAN_ANALYTIC)
        return firk_set_jacobian(s->solver, s->J, problem_jacobian);
    problem_jacobian(0, y, NULL, s->J, p, NULL, NULL, NULL);
    return firk_set_jacobian(s->solver, s->J, NULL);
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
        NV_Ith_S(index, i) = p->kind->index[i];

    const firk_status status = firk_set_index(s->solver, index);
    N_VDestroy(index);
    return status;
}

firk_status open_session(session *s, problem *p, N_Vector y, storage format, jacobian_source source)
{
    const problem_kind *kind = p->kind;

    *s = (session){0};
    if (source == JACOBIAN_PATTERN)
        format = STORAGE_SPARSE;

    firk_status status = firk_create(&s->solver, problem_rhs, p, 0, y);

    if (status == FIRK_OK)
        status = give_jacobian(s, p, y, format, source);
    if (status == FIRK_OK && kind->mass)
        status = give_mass(s, p, format, y->sunctx);
    if (status == FIRK_OK && kind->index)
        status = give_index(s, p, y->sunctx);
    if (status == FIRK_OK && kind->jump > 0)
        status = firk_set_discontinuities(s->solver, 1, &kind->jump);
    return status == FIRK_OK ? firk_set_stop_time(s->solver, kind->t_end) : status;
}

const char *session_message(const session *s)
{
    return s->solver && *firk_message(s->solver) ? firk_message(s->solver)
                                                 : "out of memory for the problem";
}

void close_session(session *s)
{
    firk_destroy(s->solver);
    SUNMatDestroy(s->J);
    SUNMatDestroy(s->M);
}
