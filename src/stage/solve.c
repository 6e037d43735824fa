/* One stage solve: runs of Newton's iteration, and what their success or failure teaches. */
#include "stage/form.h"
#include "stage/newton.h"
#include "stage/single.h"

#include <float.h>
#include <math.h>

/* What a slow iteration leaves shows whether its preconditioner is to blame. */
static firk_status blame_preconditioner(firk_newton *it, firk_verdict verdict, bool *is_weak)
{
    firk_system *system = &it->stage->system;
    const firk_progress *p = &it->progress;
    const bool was_slow =
        verdict != FIRK_CONVERGED || (p->count > 2 && p->rate > firk_good_rate(system->ops));

    if (!system->one_level || !was_slow || !it->stage->reuse.jacobian_is_fresh)
        return FIRK_OK;
    const firk_block left = firk_last_correction(&system->anderson, &it->model->space, it->s);
    return firk_one_level_check(system, firk_column(&it->model->space, left, it->s - 1), is_weak);
}

/* Goes on with a new Jacobian as long as that, and not a shorter step, is the remedy. */
static firk_status run_with_renewals(firk_newton *it, firk_verdict *verdict)
{
    firk_reuse *reuse = &it->stage->reuse;

    double distance = 1; /* from the solution, when the last fresh Jacobian was taken */

    for (int renewals = 0;; renewals++) {
        const firk_status status = firk_newton_run(it, verdict);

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
static firk_status blame_rhs(firk_newton *it)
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

static firk_status find_culprit(firk_newton *it)
{
    const firk_space *space = &it->model->space;
    const firk_block residual = it->stage->system.work;
    firk_newton_iterate pair;
    double norms[FIRK_MAX_STAGES];
    int worst = 0;

    FIRK_TRY(firk_newton_gather(it, &pair));
    firk_sum(space, it->s, residual, 1, pair.f, -1 / it->task->h, pair.Mx);
    firk_norms(space, it->s, residual, it->task->weights, norms);
    for (int i = 1; i < it->s; i++)
        worst = norms[i] > norms[worst] ? i : worst;
    it->report->culprit =
        firk_largest(space, firk_column(space, residual, worst), it->task->weights);
    return FIRK_OK;
}

static firk_status give_up(firk_newton *it, firk_verdict verdict)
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
static firk_status find_allowed_bound(firk_newton *it)
{
    firk_reciprocal(&it->model->space, it->stage->scratch, it->task->weights);
    FIRK_TRY(firk_certified_norm(it->stage, 1, it->stage->scratch, &it->allowed_bound));
    it->allowed_bound *= firk_harmless;
    it->certifies = it->allowed_bound > 0 && isfinite(it->allowed_bound);
    return FIRK_OK;
}

static firk_status begin(firk_newton *it)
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
static bool has_spanned_a_bend(const firk_newton *it)
{
    const firk_system_ops *ops = it->stage->system.ops;
    const firk_progress *p = &it->progress;

    return !it->model->jacobian && it->stage->reuse.jacobian_is_fresh && p->count > 2 &&
           p->first <= firk_harmless && p->rate > firk_good_rate(ops);
}

static void finish(firk_newton *it)
{
    firk_stage *stage = it->stage;
    firk_stage_report *report = it->report;
    const firk_progress *p = &it->progress;
    const bool has_rate = p->count > 1 && p->damping == 1 &&
                          p->size * p->rate <= p->tolerance * (1 - p->rate) &&
                          !firk_is_at_rounding(p);

    if (report->source != FIRK_RESULT_OF_FORM) {
        firk_newton_result(it, it->result);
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
    firk_newton it = {stage,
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
