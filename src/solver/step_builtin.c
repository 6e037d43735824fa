/* One try at a step with a built-in method: starting values, stage solve, interpolant. */
#include "solver/stepper_state.h"

#include <math.h>

/* Beyond this many of its own lengths, the last step says nothing about the next. */
static const double max_extrapolation = 20;

/* A term is left out of the starting values once it exceeds the one before it by this factor. */
static const double max_term_growth = 1;

/*
 * Outside its step the interpolant is a divergent series, best cut off at its smallest term. Terms
 * are compared in pairs, as a symmetric solution has only every other one.
 */
static int useful_degree(const double *terms, int degree, double tau)
{
    double P[FIRK_MAX_BUILTIN_STAGES];
    double smallest = INFINITY;
    int best = degree;

    firk_legendre_row(degree, tau, 0, P);
    for (int k = 1; k < degree; k++) {
        const double pair = terms[k - 1] * P[k - 1] + terms[k] * P[k];
        if (pair <= max_term_growth * smallest) {
            smallest = fmin(smallest, pair);
            best = k + 1;
        }
    }
    return best;
}

/* x_i = h p'(t + c_i h), for the interpolant p of the last step. */
static void predict(firk_stepper *stepper, double h)
{
    const firk_space *space = &stepper->model->space;
    const firk_polynomial *p = &stepper->trajectory->last;
    const firk_tableau *tableau = stepper->in_use->tableau;
    const int s = tableau->s;
    double rates[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES];

    if (stepper->history.steps == 0 || fabs(h) > max_extrapolation * fabs(p->h)) {
        firk_zero(space, s, stepper->stage.x);
        return;
    }
    const double ratio = h / p->h;
    const int degree = useful_degree(stepper->history.estimate.terms, p->degree, 1 + ratio);
    for (int i = 0; i < s; i++) {
        double *row = &rates[(ptrdiff_t)i * degree];
        firk_legendre_row(degree, 1 + ratio * tableau->c[i], 1, row);
        for (int k = 0; k < degree; k++)
            row[k] *= ratio;
    }
    firk_mix(space, stepper->stage.x, (firk_small){s, degree, rates}, p->a);
}

static void interpolate(firk_stepper *stepper, const firk_attempt *attempt)
{
    const firk_space *space = &stepper->model->space;
    const firk_scheme *scheme = stepper->in_use->scheme;
    const int s = scheme->tableau.s;
    firk_polynomial *p = &stepper->draft;

    p->degree = scheme->degree;
    firk_mix(space, p->a, (firk_small){p->degree, s, scheme->legendre}, stepper->stage.x);
    if (!attempt->report.lags)
        return;

    /* The form's result is not quite u + b'x; a linear term lets p meet both it and u. */
    const firk_block gap = stepper->work;
    firk_mix_onto(space, gap, stepper->trajectory->u, (firk_small){1, s, scheme->tableau.b},
                  stepper->stage.x);
    firk_sum(space, 1, gap, 1, stepper->result, -1, gap);
    firk_sum(space, 1, p->a, 1, p->a, 0.5, gap);
}

firk_status firk_attempt_builtin(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    firk_stage_task task;

    FIRK_TRY(firk_method_task(stepper, now->t, attempt->h, now->u, &task));
    task.persistent = attempt->fixed;
    if (attempt->fixed && attempt->solve_failures)
        firk_zero(&stepper->model->space, stepper->in_use->tableau->s, stepper->stage.x);
    else
        predict(stepper, attempt->h);
    FIRK_TRY(firk_stage_solve(&stepper->stage, &task, stepper->result, &attempt->report));

    interpolate(stepper, attempt);
    firk_norms(&stepper->model->space, stepper->draft.degree, stepper->draft.a, stepper->weights,
               attempt->estimate.terms);
    return attempt->fixed ? FIRK_OK : firk_estimate_error(stepper, attempt);
}
