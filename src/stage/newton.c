#include "stage/newton.h"

#include "model/mass.h"
#include "stage/form.h"

#include <math.h>

void firk_newton_result(const firk_newton *it, firk_block out)
{
    firk_combine_onto(&it->model->space, out, it->task->u,
                      (firk_coefficients){1, it->s, it->stage->system.tableau->b}, it->stage->x);
}

/* Y = u + A x, plus an injected r on 'v' stages; see Lemma 3.1 of Hundsdorfer and Spijker. */
static void lift(firk_newton *it)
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

static firk_status evaluate_residual(firk_newton *it)
{
    const firk_space *space = &it->model->space;
    firk_stage *stage = it->stage;

    firk_scale(space, it->s, stage->Yp, 1 / it->task->h, stage->x);
    firk_copy(space, it->s, firk_column(space, stage->Yp, it->s), stage->Y);
    return firk_implicit_stages(it->model, it->task->t, it->task->h, it->s,
                                stage->system.tableau->c, stage->Y, stage->Yp, stage->f);
}

static firk_status evaluate(firk_newton *it)
{
    firk_stage *stage = it->stage;
    const firk_block spare = stage->last_f;

    stage->last_f = stage->f;
    stage->f = spare;
    if (it->model->implicit)
        return evaluate_residual(it);
    if (stage->system.threads.shells)
        return firk_stages_on_threads(&stage->system.threads, it->model, it->task->t, it->task->h,
                                      it->s, stage->system.tableau->c, stage->Y, stage->f);
    return firk_model_stages(it->model, it->task->t, it->task->h, it->s, stage->system.tableau->c,
                             stage->Y, stage->f);
}

firk_status firk_newton_gather(firk_newton *it, firk_newton_iterate *pair)
{
    const firk_space *space = &it->model->space;
    firk_stage *stage = it->stage;
    const firk_block Mx = stage->system.defect;
    firk_block x = stage->x;

    if (firk_block_exists(it->task->injected)) {
        x = it->model->mass ? stage->system.work : Mx;
        for (int i = 0; i < it->s; i++)
            firk_sum(space, 1, firk_column(space, x, i), 1, firk_column(space, stage->x, i),
                     firk_is_value_stage(stage, i) ? 0 : -1,
                     firk_column(space, it->task->injected, i));
    }
    *pair = (firk_newton_iterate){stage->x, stage->Y, stage->f, it->model->mass ? Mx : x,
                                  it->progress.damping};
    if (it->model->implicit) {
        firk_zero(space, it->s, Mx);
        return FIRK_OK;
    }
    return it->model->mass ? firk_mass_apply(it->model, it->s, Mx, x) : FIRK_OK;
}

/*
 * The rounding is that of the accepted state. Only two kinds of step add their own slopes: a fixed
 * one, which may rise from zeros, and a user's, whose explicit stage keeps h f(u) however stiff f
 * is. A wild iterate gains nothing by that, as its residual is as large as its slopes.
 */
static double rounding(const firk_newton *it)
{
    const firk_stage_task *task = it->task;
    const bool with_slopes = task->fixed || !it->stage->system.scheme;

    return firk_rounding *
           (task->size +
            (with_slopes ? firk_norm(&it->model->space, it->s, it->stage->x, task->weights) : 0));
}

/* Reads the form off the iterate in hand, and corrects it. */
static firk_status correct(firk_newton *it, double *size)
{
    firk_stage *stage = it->stage;
    firk_newton_iterate pair;

    if (it->report->source == FIRK_RESULT_OF_FORM)
        FIRK_TRY(firk_form_result(stage, it->task, it->result));
    if (it->certifies) {
        FIRK_TRY(firk_form_residual(stage, it->task, &it->report->bound));
        it->report->bound *= it->task->gain;
    }
    FIRK_TRY(firk_newton_gather(it, &pair));
    it->moved = it->progress.count > 0 && it->progress.damping == 1 ? it->progress.size : INFINITY;
    FIRK_TRY(stage->system.ops->correct(&stage->system, &pair, size));
    it->model->counts[FIRK_ITERATIONS]++;
    it->report->iterations++;
    return FIRK_OK;
}

/* The corrections have converged. If f does not confirm that, they go on or have stalled. */
static firk_status confirm(firk_newton *it, firk_verdict *verdict)
{
    firk_stage *stage = it->stage;
    firk_progress *p = &it->progress;
    firk_claim claim = {it->task->t,
                        .last_f = stage->last_f,
                        it->moved,
                        p->first,
                        p->size,
                        p->rounding,
                        .is_fresh = stage->reuse.jacobian_is_fresh,
                        .is_last = p->count >= p->max_iterations,
                        stage->Yp};
    firk_finding finding = FIRK_CONFIRMED;

    FIRK_TRY(firk_newton_gather(it, &claim.pair));
    FIRK_TRY(firk_weigh_evidence(&stage->evidence, &stage->system, &claim, &finding));
    if (finding == FIRK_UNDECIDED)
        *verdict = FIRK_ITERATE;
    if (finding == FIRK_REFUTED) {
        *verdict = FIRK_TOO_SLOW;
        p->rate = 1;
    }
    return FIRK_OK;
}

/*
 * A 'v' stage multiplies the iteration error by h J on its way into the result, so the result must
 * also agree with that of the next iterate. It multiplies the rounding of Y likewise. Where that
 * alone exceeds the tolerance, the result is taken from the pair, which is the same without
 * rounding, and so it is at a root of infinite slope. A bound that rounding keeps out of reach
 * leaves the step uncertified.
 */
static firk_verdict settle_form(firk_newton *it)
{
    const firk_space *space = &it->model->space;
    const firk_progress *p = &it->progress;
    const firk_block next = it->stage->scratch;
    const double allowed = firk_max(p->tolerance, p->rounding);

    firk_newton_result(it, next);
    firk_sum(space, 1, next, 1, next, -1, it->result);
    const double gap = firk_norm(space, 1, next, it->task->weights);
    const bool agrees = gap <= allowed;
    const bool is_bounded = !it->certifies || it->report->bound <= it->allowed_bound;
    const bool is_noise = firk_is_at_rounding(p) && !(gap < firk_stalled_rate * it->gap);
    /* The gap is to the correction as the result's rounding is to that of Y. */
    const bool will_be_noise = p->tolerance > 0 && gap * p->rounding > allowed * p->size;
    const bool is_singular = p->hops && p->count >= p->max_iterations;

    it->gap = gap;
    if (agrees && (is_bounded || is_noise))
        return FIRK_CONVERGED;
    if (!agrees && it->stage->system.scheme && (is_noise || will_be_noise || is_singular)) {
        it->report->source = FIRK_RESULT_OF_PAIR;
        return FIRK_CONVERGED;
    }
    if (is_noise && (it->task->fixed || gap <= 1))
        return FIRK_CONVERGED;
    return p->count < firk_extension * p->max_iterations && !is_noise ? FIRK_ITERATE
                                                                      : FIRK_TOO_SLOW;
}

static bool is_worth_renewing(const firk_newton *it)
{
    const firk_progress *p = &it->progress;

    return p->count > 2 && p->count > p->min_iterations &&
           firk_reuse_should_renew(&it->stage->reuse, &it->stage->system,
                                   p->size / firk_max(p->tolerance, p->rounding), p->rate);
}

static firk_status iterate(firk_newton *it, firk_verdict *verdict)
{
    double size = 0;

    FIRK_TRY(correct(it, &size));
    it->progress.rounding = rounding(it);
    /* Slopes whose norm overflows would make any correction look like rounding. */
    *verdict = firk_judge(&it->progress, isfinite(it->progress.rounding) ? size : INFINITY);
    if (*verdict == FIRK_ITERATE && is_worth_renewing(it))
        *verdict = FIRK_TOO_SLOW;
    if (*verdict == FIRK_CONVERGED && it->report->source == FIRK_RESULT_OF_FORM)
        *verdict = settle_form(it);
    if (*verdict == FIRK_CONVERGED)
        FIRK_TRY(confirm(it, verdict));
    /* Y drifts from u + A x by the rounding of each correction, for which a bound has no room. */
    if (*verdict == FIRK_ITERATE && (it->certifies || size > it->task->size))
        lift(it);
    return FIRK_OK;
}

firk_status firk_newton_run(firk_newton *it, firk_verdict *verdict)
{
    firk_stage *stage = it->stage;

    lift(it);
    FIRK_TRY(evaluate(it));
    const firk_stage_points points = {it->task->t, stage->x,          stage->Y,
                                      stage->f,    it->task->weights, stage->Yp};
    FIRK_TRY(firk_reuse_prepare(&stage->reuse, &stage->system, &points));
    it->progress.max_iterations =
        firk_system_max_iterations(&stage->system) * (it->task->fixed ? firk_extension : 1);
    /* On an index 2 that nobody declared, one real shift shows no progress until it is done. */
    if (firk_block_exists(stage->system.anderson.history) && it->model->mass &&
        it->model->mass->singular && it->progress.min_iterations < FIRK_ANDERSON_DEPTH)
        it->progress.min_iterations = FIRK_ANDERSON_DEPTH;
    /* What an approximate solver misses is slow to go, and halving would make it slower. */
    it->progress.undamped_iterations = firk_stage_is_approximate(stage)
                                           ? 2 * it->progress.max_iterations / 3
                                           : it->progress.min_iterations;
    it->progress.count = stage->system.anderson.count = 0;
    it->progress.damping = 1;
    it->gap = INFINITY;
    for (;;) {
        FIRK_TRY(iterate(it, verdict));
        if (*verdict != FIRK_ITERATE)
            return FIRK_OK;
        FIRK_TRY(evaluate(it));
    }
}
