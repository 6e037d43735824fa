/* One try at a step with a built-in method: starting values, stage solve, interpolant. */
#include "step/state.h"

#include "base/simd.h"

#include <math.h>

/* Terms below this many times the last solve's error are that error, and must not be magnified. */
static const double noise_cut = 3;

/* P_(k+1) = x P_k + k / (k + 1) (x P_k - P_(k-1)), for the Legendre polynomials. */
static const double recurrence[FIRK_MAX_BUILTIN_STAGES + 1] = {
    0, 1. / 2, 2. / 3, 3. / 4, 4. / 5, 5. / 6, 6. / 7, 7. / 8, 8. / 9, 9. / 10};

/*
 * Outside its step the interpolant is a divergent series, best cut off at its smallest term at x.
 * Terms are compared in pairs, as a symmetric solution has only every other one.
 */
static int useful_degree(const double *terms, int degree, double x)
{
    double before = 1;
    double P = x;
    double smallest = INFINITY;
    int best = degree;

    for (int k = 1; k < degree; k++) {
        const double next = (1 + recurrence[k]) * x * P - recurrence[k] * before;
        const double pair = terms[k - 1] * P + terms[k] * next;
        best = pair <= smallest ? k + 1 : best;
        smallest = firk_min(pair, smallest);
        before = P;
        P = next;
    }
    return best;
}

/*
 * Row i gets 2 ratio P_k'(x) at x = 1 + 2 ratio c_i, for k = 1, ..., degree: firk_legendre_row's
 * first derivatives without its divisions, as this runs for every stage of every step.
 * k P_(k+1)' = (2k + 1) x P_k' - (k + 1) P_(k-1)'.
 */
FIRK_VECTORIZED
static void tabulate_slopes(int count, const double *c, double ratio, int degree, double *rows)
{
    static const double inverse[FIRK_MAX_BUILTIN_STAGES + 1] = {
        0, 1, 1. / 2, 1. / 3, 1. / 4, 1. / 5, 1. / 6, 1. / 7, 1. / 8, 1. / 9};

    for (int i = 0; i < count; i++) {
        const double x = 1 + 2 * ratio * c[i];
        double before = 0;
        double slope = 2 * ratio;
        for (int k = 1; k <= degree; k++) {
            const double next = (2 + inverse[k]) * x * slope - (1 + inverse[k]) * before;
            *rows++ = before = slope;
            slope = next;
        }
    }
}

/* x_i = 0; but h y' for a residual, which may be singular at y' = 0 or have other roots near it. */
static void predict_without_history(firk_stepper *stepper, double h)
{
    const firk_space *space = &stepper->model->space;
    const firk_block x = firk_stage_slopes(stepper->stage);
    const int s = stepper->in_use->tableau->s;

    if (!stepper->model->implicit)
        firk_zero(space, s, x);
    for (int i = 0; stepper->model->implicit && i < s; i++)
        firk_scale(space, 1, firk_column(space, x, i), h, stepper->trajectory->derivative);
}

/* x_i = h y' + c_i h^2 y'', for the first try of a first step that is short beside y' / y''. */
static void predict_from_series(firk_stepper *stepper, double h)
{
    const firk_space *space = &stepper->model->space;
    const firk_tableau *tableau = stepper->in_use->tableau;

    for (int i = 0; i < tableau->s; i++)
        firk_sum(space, 1, firk_column(space, firk_stage_slopes(stepper->stage), i), h,
                 stepper->end_derivative, tableau->c[i] * h * (h / stepper->history.euler_step),
                 stepper->local_error);
}

/* x_i = h p'(t + c_i h), for the interpolant p of the last step. */
static void predict(firk_stepper *stepper, double h)
{
    const firk_space *space = &stepper->model->space;
    const firk_interpolant *p = &stepper->trajectory->last;
    const firk_tableau *tableau = stepper->in_use->tableau;
    const int s = tableau->s;
    double slopes[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES];

    /* A step that was cut far short says nothing about the next. */
    if (stepper->history.steps == 0 ||
        fabs(h) > firk_max_step_ratio * firk_max_step_ratio * fabs(p->h)) {
        predict_without_history(stepper, h);
        return;
    }
    const double ratio = h / p->h;
    int degree = useful_degree(stepper->history.estimate.terms, p->degree, 1 + 2 * ratio);
    while (degree > 0 &&
           stepper->history.estimate.terms[degree - 1] < noise_cut * stepper->history.solve_error)
        degree--;
    if (degree == 0) {
        predict_without_history(stepper, h);
        return;
    }
    tabulate_slopes(s, tableau->c, ratio, degree, slopes);
    firk_combine(space, firk_stage_slopes(stepper->stage), (firk_coefficients){s, degree, slopes},
                 p->a);
}

static void interpolate(firk_stepper *stepper, const firk_attempt *attempt)
{
    const firk_space *space = &stepper->model->space;
    const firk_scheme *scheme = stepper->in_use->scheme;
    const int s = scheme->tableau.s;
    firk_interpolant *p = &stepper->draft;

    p->degree = scheme->degree;
    firk_combine(space, p->a, (firk_coefficients){p->degree, s, scheme->legendre},
                 firk_stage_slopes(stepper->stage));
    if (attempt->report.source != FIRK_RESULT_OF_FORM)
        return;

    /* The form's result is not quite u + b'x; a linear term lets p meet both it and u. */
    const firk_block gap = stepper->work;
    firk_combine_onto(space, gap, stepper->trajectory->u,
                      (firk_coefficients){1, s, scheme->tableau.b},
                      firk_stage_slopes(stepper->stage));
    firk_sum(space, 1, gap, 1, stepper->result, -1, gap);
    firk_sum(space, 1, p->a, 1, p->a, 0.5, gap);
}

firk_status firk_attempt_builtin(firk_stepper *stepper, firk_attempt *attempt)
{
    const firk_trajectory *now = stepper->trajectory;
    firk_stage_task task;

    FIRK_TRY(firk_method_task(stepper, now->t, attempt->h, now->u, &task));
    task.fixed = attempt->fixed;
    task.tolerance = firk_method_tolerance(stepper, attempt->lands);
    if (attempt->fixed && attempt->solve_failures)
        predict_without_history(stepper, attempt->h);
    else if (stepper->history.euler_step != 0)
        predict_from_series(stepper, attempt->h);
    else
        predict(stepper, attempt->h);
    stepper->history.euler_step = 0;
    FIRK_TRY(firk_stage_solve(stepper->stage, &task, stepper->result, &attempt->report));

    firk_weigh_result(stepper, attempt);
    if (firk_block_exists(stepper->settings->index))
        FIRK_TRY(firk_index_measure(stepper, attempt->h));
    interpolate(stepper, attempt);
    firk_norms(&stepper->model->space, stepper->draft.degree, stepper->draft.a, stepper->weights,
               attempt->estimate.terms);
    return attempt->fixed ? FIRK_OK : firk_estimate_error(stepper, attempt);
}
