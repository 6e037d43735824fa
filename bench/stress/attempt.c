#include "stress/attempt.h"

#include "solvers/session.h"

double next_output(const attempt *a)
{
    return stress_output_time(a->c, a->outputs + 1);
}

bool take_output(attempt *a)
{
    const double *y = NV_DATA_S(a->trial.y);
    int component;
    const double error = stress_error(a->c, next_output(a), y, &component);

    if (error >= a->error) {
        a->error = error;
        a->time = next_output(a);
        a->value = y[component];
        a->component = component;
    }
    return ++a->outputs < a->c->outputs && error <= STRESS_WRONG;
}

long steps_left(const attempt *a)
{
    const long left = a->max_steps - a->trial.work[WORK_STEPS];

    return left > 1 ? left : 1;
}

static jacobian_source source_for(const stress_case *c)
{
    if (c->analytic_jacobian)
        return JACOBIAN_ANALYTIC;
    return c->band ? JACOBIAN_PATTERN : JACOBIAN_NONE;
}

static firk_status advance(attempt *a, firk_solver *solver)
{
    trial *t = &a->trial;
    firk_status status = firk_set_max_steps(solver, steps_left(a));

    if (status == FIRK_OK)
        status = firk_advance(solver, next_output(a), t->y, NULL);
    t->work[WORK_STEPS] = firk_get_count(solver, FIRK_STEPS);
    t->work[WORK_RHS_EVALS] = firk_get_count(solver, FIRK_RHS_EVALS);
    return status;
}

static bool attempt_with_firk(attempt *a)
{
    trial *t = &a->trial;
    session s;
    firk_status status = open_session(&s, &t->p, t->y, trial_storage(t), source_for(a->c));

    if (status == FIRK_OK)
        status = firk_set_tolerances(s.solver, t->rtol, t->atol);
    if (status == FIRK_OK)
        status = firk_set_options(s.solver, t->spec->options);
    for (bool more = true; more && status == FIRK_OK;) {
        status = advance(a, s.solver);
        more = status == FIRK_OK && take_output(a);
    }
    if (status != FIRK_OK)
        trial_failed(t, "%s", session_message(&s));
    close_session(&s);
    return status == FIRK_OK;
}

static bool integrate(attempt *a)
{
#ifdef FIRK_CVODE_LIBRARY
    if (a->trial.spec->kind == &cvode_kind)
        return attempt_with_cvode(a);
#endif
#ifdef FIRK_HAVE_IDA
    if (a->trial.spec->kind == &ida_kind)
        return attempt_with_ida(a);
#endif
    return attempt_with_firk(a);
}

verdict make_attempt(attempt *a, SUNContext context)
{
    trial *t = &a->trial;
    problem *p = problem_create(&a->c->kind, 0, t->message, sizeof t->message);

    if (!p)
        return VERDICT_FAILED;
    t->p = *p;
    t->rtol = a->c->rtol;
    t->atol = a->c->atol;
    t->y = problem_vector(p, context);

    const bool solved = t->y ? integrate(a) : trial_failed(t, "out of memory");

    N_VDestroy(t->y);
    problem_destroy(p);
    if (!solved)
        return VERDICT_FAILED;
    return a->error > STRESS_WRONG ? VERDICT_WRONG : VERDICT_RIGHT;
}
