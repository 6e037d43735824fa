#include "stage/reuse.h"

#include "stage/single.h"

#include <math.h>

/*
 * The share of a step that age is assumed to waste where no rate shows it: that of a Jacobian in
 * shorter steps and fewer digits, and that of a preconditioner in Krylov iterations.
 */
static const double ageing = 0.15;

static const firk_work *present_work(firk_reuse *reuse, const firk_system *system)
{
    return firk_work_of(&reuse->work, system, system->tableau->s);
}

static firk_point stage_point(const firk_system *system, const firk_stage_points *points, int i)
{
    const firk_space *space = &system->model->space;

    return (firk_point){
        firk_model_time(system->model, points->t + system->tableau->c[i] * system->h),
        system->h,
        firk_column(space, points->Y, i),
        firk_column(space, points->f, i),
        points->weights,
        system->tightening > 1 ? 1 / system->tightening : 0,
        system->model->implicit ? firk_column(space, points->Yp, i) : points->Yp,
        system->is_coarse};
}

/* One Jacobian serves all stages best from the middle of the step, where f is known already. */
static firk_point middle_point(const firk_system *system, const firk_stage_points *points)
{
    return stage_point(system, points, system->tableau->s / 2);
}

static firk_status take_jacobian(firk_reuse *reuse, firk_system *system,
                                 const firk_stage_points *points)
{
    firk_point point = middle_point(system, points);
    bool factors_lost = false;

    if (system->linear) {
        FIRK_TRY(firk_linear_update(system->linear, &point, reuse->failures >= 2, &factors_lost));
        firk_work_review(&reuse->work, system, factors_lost);
        return FIRK_OK;
    }
    FIRK_TRY(firk_coupled_select(system));
    if (reuse->failures >= 2)
        firk_kronecker_recheck(system->kronecker);
    if (!system->settings->jacobian_per_stage)
        return firk_kronecker_update(system->kronecker, -1, &point);
    for (int i = 0; i < system->tableau->s; i++) {
        point = stage_point(system, points, i);
        FIRK_TRY(firk_kronecker_update(system->kronecker, i, &point));
    }
    return FIRK_OK;
}

/* A Jacobian that costs less than what follows it is always worth taking with new factors. */
static bool wants_jacobian(const firk_work *work, double regret)
{
    return work->jacobian <= work->factor + work->iteration + regret;
}

/* A step that has outgrown the factors, or is the first, will probably go on growing. */
static double step_to_fit(const firk_reuse *reuse, const firk_system *system, double ratio)
{
    const double drift = system->ops->drift;

    if (system->ops->needs_exact_h || firk_system_follows(system))
        return system->h;
    return reuse->iterations == 0 || firk_slack * ratio > drift ? system->h * sqrt(drift)
                                                                : system->h;
}

static firk_status renew(firk_reuse *reuse, firk_system *system, const firk_stage_points *points,
                         bool with_jacobian, double ratio)
{
    system->sigma = system->factored_step = 0;
    if (with_jacobian) {
        reuse->has_jacobian = false;
        FIRK_TRY(take_jacobian(reuse, system, points));
        reuse->has_jacobian = reuse->jacobian_is_fresh = true;
        reuse->jacobian_regret = 0;
    }
    const firk_work *work = present_work(reuse, system);
    system->ops = work->ops;
    /* Anderson's method saves few iterations, and doubles their work on vectors. */
    system->accelerates = 3 * work->rhs > 2 * work->iteration;

    system->model->counts[FIRK_LINEAR_SETUPS]++;
    FIRK_TRY(
        system->ops->factor(system, reuse->renew ? system->h : step_to_fit(reuse, system, ratio)));

    reuse->renew = reuse->is_checked = false;
    reuse->factor_regret = 0;
    return FIRK_OK;
}

static firk_status keep_or_renew(firk_reuse *reuse, firk_system *system,
                                 const firk_stage_points *points)
{
    if (!reuse->has_jacobian || reuse->renew)
        return renew(reuse, system, points, true, 0);

    const firk_work *work = present_work(reuse, system);
    const double fitted = work->ops->fitted_step(system);
    const double ratio = fitted != 0 ? system->h / fitted : 0;
    const double drift = work->ops->drift * (1 + 1e-9);

    if (ratio > drift || ratio * drift < 1 || reuse->factor_regret >= work->factor + work->jacobian)
        return renew(reuse, system, points, wants_jacobian(work, reuse->jacobian_regret), ratio);
    return FIRK_OK;
}

/* The preconditioner that has been set up serves either iteration. */
static void set_one_level(firk_reuse *reuse, firk_system *system, bool one_level)
{
    if (system->one_level == one_level)
        return;
    system->one_level = one_level;
    reuse->work = (firk_work_model){0};
    reuse->is_checked = false;
    if (reuse->has_jacobian)
        system->ops = present_work(reuse, system)->ops;
}

/* The slopes show how the solution moves, which is smooth, and so where most preconditioners fail.
 */
static firk_status prepare_iterative(firk_reuse *reuse, firk_system *system,
                                     const firk_stage_points *points)
{
    const firk_point point = middle_point(system, points);
    const firk_point *moved = &point;
    bool is_weak = false;

    system->weak_step = firk_min(system->weak_step / firk_fading, DBL_MAX / 2);
    if (system->one_level || !reuse->renew) /* a failure is no time for more trust */
        set_one_level(reuse, system, firk_one_level_suits(system));
    const bool was_known = firk_linear_get_traits(system->linear)->preconditioned;
    FIRK_TRY(keep_or_renew(reuse, system, points));
    if (!was_known) /* before its first set-up, a user's solver hides its preconditioner */
        set_one_level(reuse, system, firk_one_level_suits(system));
    if (reuse->jacobian_is_fresh)
        moved = NULL;
    if (system->one_level) {
        FIRK_TRY(firk_linear_follow(system->linear, system->sigma, moved));
        if (!reuse->is_checked)
            FIRK_TRY(firk_one_level_check(system, points->x, &is_weak));
        reuse->is_checked = true;
        if (!is_weak)
            return FIRK_OK;
        set_one_level(reuse, system, false);
    }
    return firk_linear_follow(system->linear, firk_single_shift(system->scheme, system->h), moved);
}

firk_status firk_reuse_prepare(firk_reuse *reuse, firk_system *system,
                               const firk_stage_points *points)
{
    reuse->jacobian_is_fresh = false;
    return firk_system_is_iterative(system) ? prepare_iterative(reuse, system, points)
                                            : keep_or_renew(reuse, system, points);
}

/* The iterations go as 1 / -log(rate), but no solve can do with fewer than two. */
static double wasted_iterations(int iterations, double rate, double fresh_rate)
{
    if (iterations <= 2 || rate <= fresh_rate)
        return 0;
    return firk_min(iterations - 2,
                    iterations * (1 - firk_rough_log(rate) / firk_rough_log(fresh_rate)));
}

/*
 * The inverse of the step at which the rate would be the best. The rate rises faster than h, as the
 * starting values get worse too; its square root fits. Two iterations show no limit at all.
 */
static double observed_slope(const firk_system *system, int iterations, double rate)
{
    const double rising = firk_max(rate - system->ops->least_rate, 0);

    return iterations > 2 ? sqrt(rising / system->ops->best_rate) / fabs(system->h) : 0;
}

/* What the last Jacobian lost on its second step, a fresh one is charged beforehand. */
static double foreseen_waste(firk_reuse *reuse, double wasted)
{
    if (reuse->jacobian_is_fresh)
        reuse->first_waste *= firk_fading;
    else if (reuse->was_fresh)
        reuse->first_waste = wasted;
    reuse->was_fresh = reuse->jacobian_is_fresh;
    return reuse->jacobian_is_fresh ? reuse->first_waste : wasted;
}

void firk_reuse_succeeded(firk_reuse *reuse, const firk_system *system, int iterations, double rate)
{
    const double seen = observed_slope(system, iterations, rate);
    /* With an old Jacobian the rate holds theta_0 as well, and only bounds the slope. */
    const double slope = reuse->jacobian_is_fresh ? seen : firk_min(seen, reuse->slope);

    reuse->failed_slope = iterations > 2 ? reuse->failed_slope / 2 : 0;
    reuse->slope = firk_max(slope, reuse->failed_slope);
    reuse->failures = 0;
    reuse->iterations = iterations;
    firk_work_observe(&reuse->work, system, iterations);

    rate = firk_max(rate, DBL_EPSILON);
    if (reuse->jacobian_is_fresh || rate < reuse->fresh_rate)
        reuse->fresh_rate = firk_min(rate, 0.5);
    const double cost = present_work(reuse, system)->iteration;
    const double wasted =
        foreseen_waste(reuse, wasted_iterations(iterations, rate, reuse->fresh_rate)) * cost;
    const double unseen = ageing * iterations * cost;
    /* A limit on the step that rests on an old measurement must not last for ever. */
    const bool is_held = firk_slack * fabs(system->h) * reuse->slope > 1;
    reuse->factor_regret += is_held || firk_system_follows(system) ? wasted + unseen : wasted;
    reuse->jacobian_regret += wasted + unseen;
}

/* Beginning again costs an iteration, which measures the new rate. */
bool firk_reuse_should_renew(firk_reuse *reuse, const firk_system *system, double excess,
                             double rate)
{
    if (reuse->jacobian_is_fresh || firk_system_follows(system) || rate <= reuse->fresh_rate ||
        reuse->fresh_rate == 0)
        return false;

    const firk_work *work = present_work(reuse, system);
    const double wasted =
        firk_rough_log(excess) * (1 / firk_rough_log(reuse->fresh_rate) -
                                  1 / firk_rough_log(firk_min(rate, firk_stalled_rate)));

    if ((wasted - 1) * work->iteration <= work->jacobian + work->factor)
        return false;
    if (reuse->was_fresh)
        reuse->first_waste = wasted;
    return true;
}

void firk_reuse_failed(firk_reuse *reuse, const firk_system *system)
{
    reuse->slope = reuse->failed_slope = 2 / fabs(system->h);
    reuse->failures++;
}

double firk_reuse_step(firk_reuse *reuse, const firk_system *system, double h)
{
    if (!reuse->has_jacobian || firk_system_follows(system))
        return h;
    const firk_work *work = present_work(reuse, system);
    const double fitted = work->ops->fitted_step(system);
    if (fitted == 0 || reuse->renew)
        return h;

    const double longest = work->ops->needs_exact_h ? fitted : fitted * work->ops->drift;
    const double ratio = h / longest;
    if (ratio < (work->ops->needs_exact_h ? 1 / firk_slack : 1))
        return h;
    const double loss = firk_max(ratio - 1, 0) * (reuse->iterations + 1) * work->iteration;
    if (reuse->factor_regret + loss >=
        work->factor + (wants_jacobian(work, 0) ? work->jacobian : 0))
        return h;
    reuse->factor_regret += loss;
    return longest;
}
