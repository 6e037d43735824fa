/*
 * Simplified Newton iteration on the pair (x, Y), with Y = u + A x kept to rounding. All forms
 * share it, so that f is never composed with itself, which makes the iteration on (3.18) itself
 * diverge. A solve is accepted when its corrections have converged (corrections.h), f confirms
 * that (evidence.h), and the form's own result has settled (form.h).
 */
#include "stage/corrections.h"
#include "stage/form.h"
#include "stage/single.h"

#include "model/mass.h"

#include <float.h>
#include <math.h>

typedef struct {
    firk_stage *stage;
    const firk_stage_task *task;
    firk_stage_report *report;
    firk_block result;
    firk_model *model;
    int s;
    bool certifies;
    double allowed_bound; /* for gain ||r|| */
    double gap;           /* between the form's result and the next iterate's */
    double moved;         /* the size of the correction between last_f and f */
    firk_progress progress;
} newton;

static firk_coefficients weights_row(const newton *it)
{
    return (firk_coefficients){1, it->s, it->stage->system.tableau->b};
}

/* Y = u + A x, plus an injected r on 'v' stages; see Lemma 3.1 of Hundsdorfer and Spijker. */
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

static firk_status evaluate_residual(newton *it)
{
    const firk_space *space = &it->model->space;
    firk_stage *stage = it->stage;

    firk_scale(space, it->s, stage->Yp, 1 / it->task->h, stage->x);
    firk_copy(space, it->s, firk_column(space, stage->Yp, it->s), stage->Y);
    return firk_implicit_stages(it->model, it->task->t, it->task->h, it->s,
                                stage->system.tableau->c, stage->Y, stage->Yp, stage->f);
}

static firk_status evaluate(newton *it)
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

/* The pair with M (x - r), where r is what is injected on 's' stages. */
static firk_status gather(newton *it, firk_newton_iterate *pair)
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
static double rounding(const newton *it)
{
    const firk_stage_task *task = it->task;
    const bool with_slopes = task->fixed || !it->stage->system.scheme;

    return firk_rounding *
           (task->size +
            (with_slopes ? firk_norm(&it->model->space, it->s, it->stage->x, task->weights) : 0));
}

/* Reads the form off the iterate in hand, and corrects it. */
static firk_status correct(newton *it, double *size)
{
    firk_stage *stage = it->stage;
    firk_newton_iterate pair;

    if (it->report->source == FIRK_RESULT_OF_FORM)
        FIRK_TRY(firk_form_result(stage, it->task, it->result));
    if (it->certifies) {
        FIRK_TRY(firk_form_residual(stage, it->task, &it->report->bound));
        it->report->bound *= it->task->gain;
    }
    FIRK_TRY(gather(it, &pair));
    it->moved = it->progress.count > 0 && it->progress.damping == 1 ? it->progress.size : INFINITY;
    FIRK_TRY(stage->system.ops->correct(&stage->system, &pair, size));
    it->model->counts[FIRK_ITERATIONS]++;
    it->report->iterations++;
    return FIRK_OK;
}

/* The corrections have converged. If f does not confirm that, they go on or have stalled. */
static firk_status confirm(newton *it, firk_verdict *verdict)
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

    FIRK_TRY(gather(it, &claim.pair));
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
static firk_verdict settle_form(newton *it)
{
    const firk_space *space = &it->model->space;
    const firk_progress *p = &it->progress;
    const firk_block next = it->stage->scratch;
    const double allowed = firk_max(p->tolerance, p->rounding);

    firk_combine_onto(space, next, it->task->u, weights_row(it), it->stage->x);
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

static firk_status iterate(newton *it, firk_verdict *verdict)
{
    double size = 0;

    FIRK_TRY(correct(it, &size));
    it->progress.rounding = rounding(it);
    *verdict = firk_judge(&it->progress, size);
    if (*verdict == FIRK_CONVERGED && it->report->source == FIRK_RESULT_OF_FORM)
        *verdict = settle_form(it);
    if (*verdict == FIRK_CONVERGED)
        FIRK_TRY(confirm(it, verdict));
    /* Y drifts from u + A x by the rounding of each correction, for which a bound has no room. */
    if (*verdict == FIRK_ITERATE && (it->certifies || size > it->task->size))
        lift(it);
    return FIRK_OK;
}

/* Iterates with one Newton matrix until there is a verdict. */
static firk_status run(newton *it, firk_verdict *verdict)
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

/* What a slow iteration leaves shows whether its preconditioner is to blame. */
static firk_status blame_preconditioner(newton *it, firk_verdict verdict, bool *is_weak)
{
    firk_system *system = &it->stage->system;
    const firk_progress *p = &it->progress;
    const bool was_slow =
        verdict != FIRK_CONVERGED || (p->count > 2 && p->rate > system->ops->best_rate);

    if (!system->one_level || !was_slow || !it->stage->reuse.jacobian_is_fresh)
        return FIRK_OK;
    const firk_block left = firk_last_correction(&system->anderson, &it->model->space, it->s);
    return firk_one_level_check(system, firk_column(&it->model->space, left, it->s - 1), is_weak);
}

/* Goes on with a new Jacobian as long as that, and not a shorter step, is the remedy. */
static firk_status run_with_renewals(newton *it, firk_verdict *verdict)
{
    firk_reuse *reuse = &it->stage->reuse;

    double distance = 1; /* from the solution, when the last fresh Jacobian was taken */

    for (int renewals = 0;; renewals++) {
        const firk_status status = run(it, verdict);

        /* Whatever fails at an iterate that has left a failed iteration, that iteration is why. */
        if (status == FIRK_RETRY && renewals > 0) {
            *verdict = FIRK_DIVERGED;
            return FIRK_OK;
        }
        FIRK_TRY(status);
        bool is_weak = false;
        FIRK_TRY(blame_preconditioner(it, *verdict, &is_weak));
        if (*verdict == FIRK_CONVERGED)
            return FIRK_OK;

        const bool was_fresh = reuse->jacobian_is_fresh && !is_weak;
        reuse->renew = true;
        /* Within a tolerance no shorter step helps, so Newton's method goes on while it gains. */
        if (was_fresh && reuse->failures > 0 && it->progress.first < firk_stalled_rate * distance &&
            renewals < DBL_MANT_DIG) {
            distance = it->progress.first;
            continue;
        }
        if (was_fresh)
            firk_reuse_failed(reuse, &it->stage->system);
        /* A fixed step gets enough for Newton's method to halve its way down from 1 / eps. */
        if (it->task->fixed ? renewals == DBL_MANT_DIG : was_fresh)
            return FIRK_OK;
        if (*verdict == FIRK_DIVERGED && (!was_fresh || !isfinite(it->progress.size))) {
            it->report->stale = !was_fresh;
            return FIRK_OK;
        }
    }
}

/*
 * NaN in f shows up anywhere downstream, so it is looked for only once something has failed. At an
 * iterate that has run away, f is not to blame.
 */
static firk_status blame_rhs(newton *it)
{
    const firk_space *space = &it->model->space;
    const double *c = it->stage->system.tableau->c;

    for (int i = 0; i < it->s; i++) {
        const firk_block Y = firk_column(space, it->stage->Y, i);
        const double t = it->task->t + c[i] * it->task->h;
        const firk_block Yp = it->model->implicit ? firk_column(space, it->stage->Yp, i) : Y;
        if (!(DBL_EPSILON * firk_norm(space, 1, Y, it->task->weights) <= 1 + it->task->size)) {
            firk_zero(space, 1, Yp);
            firk_copy(space, 1, Y, it->task->u);
        }
        FIRK_TRY(firk_model_at(it->model, t, Y, Yp, it->stage->f));
        FIRK_TRY(firk_check_rhs(it->model, t, it->stage->f));
    }
    return FIRK_OK;
}

static firk_status find_culprit(newton *it)
{
    const firk_space *space = &it->model->space;
    const firk_block residual = it->stage->system.work;
    firk_newton_iterate pair;
    double norms[FIRK_MAX_STAGES];
    int worst = 0;

    FIRK_TRY(gather(it, &pair));
    firk_sum(space, it->s, residual, 1, pair.f, -1 / it->task->h, pair.Mx);
    firk_norms(space, it->s, residual, it->task->weights, norms);
    for (int i = 1; i < it->s; i++)
        worst = norms[i] > norms[worst] ? i : worst;
    it->report->culprit =
        firk_largest(space, firk_column(space, residual, worst), it->task->weights);
    return FIRK_OK;
}

static firk_status give_up(newton *it, firk_verdict verdict)
{
    firk_system *system = &it->stage->system;
    const int failures = it->report->stale ? 0 : it->stage->reuse.failures;

    it->stage->reuse.renew = true;
    /* A fresh Jacobian has failed within a tolerance of the start, or again on a shorter step. */
    if (failures > 1 || (failures == 1 && it->progress.first <= 1))
        firk_tighten(system);
    FIRK_TRY(isfinite(it->progress.size) ? find_culprit(it) : blame_rhs(it));
    return firk_retry(&it->model->error, FIRK_ERR_CONVERGENCE,
                      verdict == FIRK_TOO_SLOW ? "the stage iteration converged too slowly"
                                               : "the stage iteration diverged");
}

/* The tolerance in the certified norm is that of the vector of all components' tolerances. */
static firk_status find_allowed_bound(newton *it)
{
    firk_reciprocal(&it->model->space, it->stage->scratch, it->task->weights);
    FIRK_TRY(firk_certified_norm(it->stage, 1, it->stage->scratch, &it->allowed_bound));
    it->allowed_bound *= firk_harmless;
    it->certifies = it->allowed_bound > 0 && isfinite(it->allowed_bound);
    return FIRK_OK;
}

static firk_status begin(newton *it)
{
    const firk_stage_task *task = it->task;
    firk_stage *stage = it->stage;
    firk_system *system = &stage->system;
    /* A user's weights b may see slopes that A hides, so there the result is always tested. */
    const bool of_form = stage->marks || it->certifies || !system->scheme;

    *it->report =
        (firk_stage_report){.source = of_form ? FIRK_RESULT_OF_FORM : FIRK_RESULT_OF_SLOPES,
                            .bound = INFINITY,
                            .culprit = -1};
    it->progress.tolerance = task->tolerance / system->tightening;
    it->progress.min_iterations = task->min_iterations;
    system->h = task->h;
    system->accuracy =
        (firk_accuracy){.weights = task->weights,
                        .absolute = of_form ? DBL_EPSILON * DBL_EPSILON : it->progress.tolerance};
    return it->certifies ? find_allowed_bound(it) : FIRK_OK;
}

/* Fresh differences that are slow so near the solution are off, and no shorter step cures that. */
static bool has_spanned_a_bend(const newton *it)
{
    const firk_system_ops *ops = it->stage->system.ops;
    const firk_progress *p = &it->progress;

    return !it->model->jacobian && it->stage->reuse.jacobian_is_fresh && p->count > 2 &&
           p->first <= firk_harmless && p->rate > ops->least_rate + ops->best_rate;
}

static void finish(newton *it)
{
    firk_stage *stage = it->stage;
    firk_stage_report *report = it->report;
    const firk_progress *p = &it->progress;
    const bool has_rate = p->count > 1 && p->damping == 1 &&
                          p->size * p->rate <= p->tolerance * (1 - p->rate) &&
                          !firk_is_at_rounding(p);

    if (report->source != FIRK_RESULT_OF_FORM) {
        firk_combine_onto(&it->model->space, it->result, it->task->u, weights_row(it), stage->x);
        report->bound = INFINITY;
    }
    report->certified = it->certifies && report->bound <= it->allowed_bound;
    report->error = firk_max(has_rate ? p->size * p->rate / (1 - p->rate) : p->size, p->rounding);
    stage->system.tightening = firk_max(firk_fading * stage->system.tightening, 1);
    if (has_rate && has_spanned_a_bend(it))
        firk_tighten(&stage->system);
    firk_reuse_succeeded(&stage->reuse, &stage->system, p->count, has_rate ? p->rate : 0);
}

firk_status firk_stage_solve(firk_stage *stage, const firk_stage_task *task, firk_block result,
                             firk_stage_report *report)
{
    firk_system *system = &stage->system;
    newton it = {stage,
                 task,
                 report,
                 result,
                 system->model,
                 system->tableau->s,
                 .certifies = task->gain > 0};
    firk_verdict verdict = FIRK_ITERATE;

    FIRK_TRY(begin(&it));
    const firk_status status = run_with_renewals(&it, &verdict);
    if (status != FIRK_OK) {
        stage->reuse.renew = true;
        if (status == FIRK_RETRY && system->model->error.cause != FIRK_ERR_RHS_REPEATED)
            FIRK_TRY(blame_rhs(&it));
        return status;
    }
    if (verdict != FIRK_CONVERGED)
        return give_up(&it, verdict);
    finish(&it);
    return FIRK_OK;
}

firk_status firk_stage_trial(firk_stage *stage, const firk_stage_task *task, firk_block result)
{
    const firk_reuse reuse = stage->reuse;
    const double tightening = stage->system.tightening;
    const bool is_coarse = stage->system.is_coarse;
    firk_stage_report report;

    firk_zero(&stage->system.model->space, stage->system.tableau->s, stage->x);
    stage->reuse.renew = true;
    const firk_status status = firk_stage_solve(stage, task, result, &report);

    stage->reuse = reuse;
    stage->reuse.renew = true;
    stage->system.tightening = tightening;
    stage->system.is_coarse = is_coarse;
    stage->evidence.floor_share = 0;
    return status;
}
