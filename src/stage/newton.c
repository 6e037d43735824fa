/*
 * Simplified Newton iteration on the pair (x, Y), with Y = u + A x kept to rounding. All forms
 * share it, so that f is never composed with itself, which makes the iteration on (3.18) itself
 * diverge.
 */
#include "stage/form.h"
#include "stage/stopping.h"

#include <float.h>
#include <math.h>

/* The rounding of a stage value, relative to the state. */
static const double relative_rounding = 4 * DBL_EPSILON;

/* A first correction is trusted to shrink by the last solve's rate, but at best by this. */
static const double best_guessed_rate = 0.05;

/* With an old Jacobian, a slow component may hide behind the first ratio of two corrections. */
static const double stale_doubt = 0.3;

/*
 * The result of a form with 'v' stages may differ from the next iterate by the solve tolerance. At
 * the rounding floor it may by this share of the user's, as shorter steps would cost too much.
 */
static const double floor_allowance = 0.5;

/* stop=residual bounds the solve error by this fraction of the tolerance. */
static const double certified_fraction = 0.1;

/* The step goes as this power of the rate, which grows with both the step and the first error. */
static const double rate_response = 0.6;

/* The rate of an old Jacobian overstates that of a new one, and leaves at least this room. */
static const double unsure_room = 1.5;

/* A rate that is not measured doubles with each solve, up to this. */
static const double oldest_rate = 0.5;

/* Step factors after a solve that was too slow or diverged, and the least for any. */
static const double slow_cut = 0.5;
static const double diverged_cut = 0.4;
static const double deepest_cut = 0.1;

enum {
    PERSISTENT_PATIENCE = 3, /* times the usual */
    PERSISTENT_RENEWALS = 60 /* enough for Newton's method to halve its way down from 1 / eps */
};

typedef struct {
    firk_stage *stage;
    const firk_stage_task *task;
    firk_stage_report *report;
    firk_model *model;
    int s;
    bool certifies;
    double allowed_bound; /* for gain ||r|| */
    double gap;           /* between the form's result and the next iterate's */
    double first_size;    /* of a correction */
    firk_progress progress;
} newton;

static firk_coefficients weights_row(const newton *it)
{
    return (firk_coefficients){1, it->s, it->stage->system.tableau->b};
}

/* An injected r is Y - u - A x on 'v' stages; see Lemma 3.1 of Hundsdorfer and Spijker. */
static void lift(newton *it)
{
    const firk_space *space = &it->model->space;
    firk_stage *stage = it->stage;

    firk_combine_onto(space, stage->Y, it->task->u,
                      (firk_coefficients){it->s, it->s, stage->system.tableau->A}, stage->x);
    for (int i = 0; firk_block_exists(it->task->injected) && i < it->s; i++) {
        const firk_block Y = firk_column(space, stage->Y, i);
        if (firk_is_value_stage(stage, i))
            firk_sum(space, 1, Y, 1, Y, 1, firk_column(space, it->task->injected, i));
    }
}

static firk_status evaluate(newton *it)
{
    return firk_model_stages(it->model, it->task->t, it->task->h, it->s,
                             it->stage->system.tableau->c, it->stage->Y, it->stage->f);
}

/* M (x - r), where r is what is injected on 's' stages. */
static firk_status weigh_slopes(newton *it, firk_block *Mx)
{
    const firk_space *space = &it->model->space;
    firk_stage *stage = it->stage;
    const firk_block second_half = firk_column(space, stage->system.work, it->s);
    firk_block x = stage->x;

    if (firk_block_exists(it->task->injected)) {
        x = it->model->mass ? stage->system.work : second_half;
        for (int i = 0; i < it->s; i++)
            firk_sum(space, 1, firk_column(space, x, i), 1, firk_column(space, stage->x, i),
                     firk_is_value_stage(stage, i) ? 0 : -1,
                     firk_column(space, it->task->injected, i));
    }
    *Mx = it->model->mass ? second_half : x;
    return it->model->mass ? firk_mass_apply(it->model, it->s, second_half, x) : FIRK_OK;
}

/* One correction of the pair. *size is its norm in the stage values. */
static firk_status correct(newton *it, double *size)
{
    firk_stage *stage = it->stage;
    firk_pair_in_hand pair = {.x = stage->x, .Y = stage->Y, .f = stage->f};

    FIRK_TRY(weigh_slopes(it, &pair.Mx));
    FIRK_TRY(stage->system.ops->correct(&stage->system, &pair, size));
    it->model->counts[FIRK_ITERATIONS]++;
    it->report->iterations++;
    return FIRK_OK;
}

/*
 * A 'v' stage multiplies the iteration error by h J on its way into the result, so the corrections
 * alone prove nothing: the result must also agree with that of the next iterate.
 */
static double excess(newton *it, firk_block result)
{
    const firk_space *space = &it->model->space;
    const firk_stage_task *task = it->task;
    const firk_block next = it->stage->scratch;

    firk_combine_onto(space, next, task->u, weights_row(it), it->stage->x);
    firk_sum(space, 1, next, 1, next, -1, result);
    it->gap = firk_norm(space, 1, next, task->weights);

    const double allowed = firk_max(it->progress.tolerance, it->progress.rounding);
    const double over = it->gap / firk_max(allowed, DBL_MIN);
    return it->certifies ? firk_max(over, it->report->bound / it->allowed_bound) : over;
}

/* An explicit stage keeps h f(u) as its slope, however stiff f is, and A x must cancel it. */
static double slope_size(const newton *it)
{
    if (it->stage->system.scheme)
        return 0;
    return firk_norm(&it->model->space, it->s, it->stage->x, it->task->weights);
}

static firk_status iterate(newton *it, firk_block result, firk_verdict *verdict)
{
    double size = 0;

    if (it->report->lags)
        FIRK_TRY(firk_form_result(it->stage, it->task, result));
    if (it->certifies) {
        FIRK_TRY(firk_form_residual(it->stage, it->task, &it->report->bound));
        it->report->bound *= it->task->gain;
    }
    FIRK_TRY(correct(it, &size));
    /* A large correction brings rounding of its own, as from a state of zeros. */
    if (it->report->iterations == 1 && isfinite(size)) {
        it->first_size = size;
        it->progress.rounding = relative_rounding * (it->task->size + size + slope_size(it));
    }
    *verdict = firk_judge(&it->progress, size, it->report->lags ? excess(it, result) : 0);
    return FIRK_OK;
}

/* Iterates with one Newton matrix until there is a verdict. */
static firk_status run(newton *it, firk_block result, firk_verdict *verdict)
{
    firk_stage *stage = it->stage;
    const firk_iterate at = {it->task->t, stage->Y, stage->f, it->task->weights};

    FIRK_TRY(evaluate(it));
    FIRK_TRY(firk_reuse_prepare(&stage->reuse, &stage->system, &at));

    /* A stale Jacobian can make corrections small without making them right: it must show a rate.
     */
    const bool trusted = stage->reuse.jacobian_is_fresh && stage->rate > 0 && !it->task->persistent;
    it->progress.rate = trusted ? firk_max(stage->rate, best_guessed_rate) : 1;
    it->progress.doubt = stage->reuse.jacobian_is_fresh ? 0 : stale_doubt;
    it->progress.limit =
        (stage->system.ops->patience + it->s) * (it->task->persistent ? PERSISTENT_PATIENCE : 1);
    it->progress.count = stage->system.anderson.count = 0;
    for (;;) {
        FIRK_TRY(iterate(it, result, verdict));
        if (*verdict != FIRK_ITERATE)
            return FIRK_OK;
        if (it->certifies) /* the bound leaves no room for the drift of Y from u + A x */
            lift(it);
        FIRK_TRY(evaluate(it));
    }
}

/* Goes on with a new Jacobian as long as that, and not a shorter step, is the remedy. */
static firk_status run_with_renewals(newton *it, firk_block result, firk_verdict *verdict)
{
    firk_reuse *reuse = &it->stage->reuse;

    for (int renewals = 0;; renewals++) {
        FIRK_TRY(run(it, result, verdict));
        if (*verdict != FIRK_TOO_SLOW && *verdict != FIRK_DIVERGED)
            return FIRK_OK;

        const bool was_fresh = reuse->jacobian_is_fresh;
        reuse->renew = true;
        reuse->failures += was_fresh;
        if (it->task->persistent ? renewals == PERSISTENT_RENEWALS : was_fresh)
            return FIRK_OK;
        if (*verdict == FIRK_DIVERGED && (!was_fresh || !isfinite(it->progress.size))) {
            it->report->cut = was_fresh ? diverged_cut : 1;
            return FIRK_OK;
        }
    }
}

/* NaN in f shows up anywhere downstream, so it is looked for only once something has failed. */
static firk_status blame_rhs(newton *it)
{
    const firk_space *space = &it->model->space;
    const double *c = it->stage->system.tableau->c;

    for (int i = 0; i < it->s; i++) {
        const firk_block Y = firk_column(space, it->stage->Y, i);
        const double t = it->task->t + c[i] * it->task->h;
        sunindextype where = 0;
        if (!firk_is_finite(space, Y, &where))
            firk_copy(space, 1, Y, it->task->u);
        FIRK_TRY(firk_model_rhs(it->model, t, Y, it->stage->f));
        FIRK_TRY(firk_check_rhs(it->model, t, it->stage->f));
    }
    return FIRK_OK;
}

/* The rounding floor rises with h J. This is the step factor that puts it at half its allowance. */
static double floor_room(const newton *it)
{
    return firk_max(deepest_cut, 0.5 * floor_allowance / it->gap);
}

static firk_status give_up(newton *it, firk_verdict verdict)
{
    firk_error *error = &it->model->error;

    if (verdict == FIRK_AT_ROUNDING) {
        it->report->cut = floor_room(it);
        return firk_retry(
            error, FIRK_ERR_CONVERGENCE,
            "this form magnifies rounding beyond the tolerance (form=slopes does not)");
    }
    if (it->report->cut < 1)
        it->report->cut = verdict == FIRK_TOO_SLOW ? slow_cut : diverged_cut;
    if (it->stage->reuse.jacobian_is_fresh)
        firk_caution_rise(&it->stage->system.caution, it->progress.tolerance, it->first_size,
                          it->stage->marks != 0);
    if (!isfinite(it->progress.size))
        FIRK_TRY(blame_rhs(it));
    return firk_retry(error, FIRK_ERR_CONVERGENCE,
                      verdict == FIRK_TOO_SLOW ? "the stage iteration converged too slowly"
                                               : "the stage iteration diverged");
}

/* The tolerance in the certified norm is that of the vector of all components' tolerances. */
static firk_status find_allowed_bound(newton *it)
{
    firk_reciprocal(&it->model->space, it->stage->scratch, it->task->weights);
    FIRK_TRY(firk_certified_norm(it->stage, 1, it->stage->scratch, &it->allowed_bound));
    it->allowed_bound *= certified_fraction;
    it->certifies = it->allowed_bound > 0 && isfinite(it->allowed_bound);
    return FIRK_OK;
}

static double room_by_rate(const newton *it)
{
    const firk_stage *stage = it->stage;
    const double room = firk_rough_pow(stage->system.ops->best_rate / stage->rate, rate_response);

    return stage->reuse.jacobian_is_fresh ? room : firk_max(room, unsure_room);
}

static void finish(newton *it, firk_block result)
{
    firk_stage *stage = it->stage;
    firk_stage_report *report = it->report;

    if (!report->lags)
        firk_combine_onto(&it->model->space, result, it->task->u, weights_row(it), stage->x);
    firk_caution_fade(&stage->system.caution);
    report->certified = it->certifies && report->bound <= it->allowed_bound;
    if (it->progress.count > 1 && it->progress.size > it->progress.rounding) {
        stage->rate = firk_max(it->progress.rate, DBL_MIN);
        report->room = room_by_rate(it);
    } else {
        stage->rate = firk_min(2 * firk_max(stage->rate, DBL_EPSILON), oldest_rate);
    }
    firk_reuse_succeeded(&stage->reuse, &stage->system, it->progress.count, stage->rate);
}

firk_status firk_stage_solve(firk_stage *stage, const firk_stage_task *task, firk_block result,
                             firk_stage_report *report)
{
    firk_system *system = &stage->system;
    newton it = {
        stage, task, report, system->model, system->tableau->s, .certifies = task->gain > 0};
    firk_verdict verdict = FIRK_ITERATE;

    *report = firk_blank_report();
    /* A user's weights b may see slopes that A hides, so there the result is always tested. */
    report->lags = stage->marks || it.certifies || !system->scheme;

    it.progress.tolerance = firk_cautious(&system->caution, task->tolerance);
    it.progress.grace = task->grace;
    system->h = task->h;
    system->accuracy = (firk_accuracy){
        .weights = task->weights,
        .absolute = report->lags ? 0 : it.progress.tolerance / (1 + system->caution.linear)};
    if (it.certifies)
        FIRK_TRY(find_allowed_bound(&it));
    lift(&it);

    const firk_status status = run_with_renewals(&it, result, &verdict);
    if (status != FIRK_OK) {
        stage->reuse.renew = true;
        if (status == FIRK_RETRY && system->model->error.cause != FIRK_ERR_RHS_REPEATED)
            FIRK_TRY(blame_rhs(&it));
        return status;
    }
    const bool at_floor =
        verdict == FIRK_AT_ROUNDING && (task->persistent || it.gap <= floor_allowance);
    if (verdict != FIRK_CONVERGED && !at_floor)
        return give_up(&it, verdict);
    finish(&it, result);
    if (at_floor)
        report->room = firk_min(report->room, floor_room(&it));
    return FIRK_OK;
}
