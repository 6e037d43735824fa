#include "stage/reuse.h"

#include <math.h>

/* Nanoseconds for the stage transformations of one iteration: per s^2 n, and per call. */
static const double mixing_price = 0.25;
static const double iteration_overhead = 60;

/* What a step needs on each system, as averaged over the benchmark problems. */
static const double split_iterations = 4.5;
static const double split_setups = 0.5;
static const double single_iterations = 8;
static const double single_setups = 0.2;

/* Split is not chosen if its factors are both this many times single's and this large. */
static const double max_memory_ratio = 3.5;
static const double negligible_bytes = 8e6;

/* The share of a step that an ageing preconditioner is assumed to waste. */
static const double preconditioner_ageing = 0.15;

/* Rates below this count as equal: one iteration gains as many digits as anyone needs. */
static const double min_rate = 1e-4;

/* New factors are expected to do at least this well, whatever the last ones did. */
static const double max_fresh_rate = 0.5;

/* A step this much shorter than the factors' still passes, thanks to the controller's margin. */
static const double min_held_ratio = 0.93;

/* Factors for a growing step are made for one this much further on, as a power of the drift. */
static const double lead = 0.5;

/* A step held at the edge of the drift has outgrown its factors, though it is not quite there. */
static const double outgrown_share = 0.9;

static firk_work price(const firk_system *system, int s, const firk_system_ops *ops, double *bytes)
{
    const bool split = ops == &firk_split_system;
    const firk_linear_costs p = firk_linear_get_costs(system->linear, s, split);
    const double vectors =
        iteration_overhead + mixing_price * s * s * (double)system->model->space.stride;

    *bytes = p.bytes;
    return (firk_work){ops, p.jacobian, p.factor, s * p.rhs + (split ? 1 : 2) * p.solve + vectors};
}

static firk_work choose_system(const firk_system *system, int s)
{
    const firk_stage_settings *settings = system->settings;
    double single_bytes = 0;
    double split_bytes = 0;
    const firk_work single = price(
        system, s, firk_system_is_iterative(system) ? &firk_iterative_system : &firk_single_system,
        &single_bytes);

    if (settings->system == FIRK_SYSTEM_SINGLE ||
        !firk_linear_get_traits(system->linear)->complex_shifts)
        return single;
    const firk_work split = price(system, s, &firk_split_system, &split_bytes);
    if (settings->system == FIRK_SYSTEM_SPLIT)
        return split;
    if (split_bytes > firk_max(max_memory_ratio * single_bytes, negligible_bytes) ||
        (settings->linear.max_bytes > 0 && split_bytes > settings->linear.max_bytes))
        return single;
    return split_setups * split.factor + split_iterations * split.iteration <=
                   single_setups * single.factor + single_iterations * single.iteration
               ? split
               : single;
}

const firk_work *firk_reuse_work(firk_reuse *reuse, const firk_system *system, int s)
{
    /* The coupled system is for reference, not for speed: its factors are priced as one iteration.
     */
    static const firk_work coupled = {&firk_coupled_system, 0, 1, 1};

    if (!system->linear)
        return &coupled;
    if (!reuse->work[s].ops)
        reuse->work[s] = choose_system(system, s);
    return &reuse->work[s];
}

static firk_point stage_point(const firk_system *system, const firk_iterate *iterate, int i)
{
    const firk_space *space = &system->model->space;

    return (firk_point){
        firk_model_time(system->model, iterate->t + system->tableau->c[i] * system->h), system->h,
        firk_column(space, iterate->Y, i), firk_column(space, iterate->f, i), iterate->weights};
}

/* One Jacobian serves all stages best from the middle of the step, where f is known already. */
static firk_point middle_point(const firk_system *system, const firk_iterate *iterate)
{
    return stage_point(system, iterate, system->tableau->s / 2);
}

static firk_status take_jacobian(firk_reuse *reuse, firk_system *system,
                                 const firk_iterate *iterate)
{
    firk_point point = middle_point(system, iterate);
    bool factors_lost = false;

    if (system->linear) {
        FIRK_TRY(firk_linear_update(system->linear, &point, reuse->failures >= 2, &factors_lost));
        for (int s = 0; factors_lost && s <= FIRK_MAX_BUILTIN_STAGES; s++)
            reuse->work[s].ops = NULL;
        return FIRK_OK;
    }
    FIRK_TRY(firk_coupled_select(system));
    if (!system->settings->jacobian_per_stage)
        return firk_kronecker_update(system->kronecker, -1, &point);
    for (int i = 0; i < system->tableau->s; i++) {
        point = stage_point(system, iterate, i);
        FIRK_TRY(firk_kronecker_update(system->kronecker, i, &point));
    }
    return FIRK_OK;
}

/* A Jacobian that costs less than what follows it is always worth taking with new factors. */
static bool wants_jacobian(const firk_reuse *reuse, const firk_work *work)
{
    return work->jacobian <= work->factor + work->iteration + reuse->jacobian_regret;
}

/* A step that has outgrown the factors, or is the first, will probably go on growing. */
static double step_to_fit(const firk_reuse *reuse, const firk_system *system, double ratio)
{
    const double drift = system->ops->drift;

    if (system->ops->rigid || firk_system_is_iterative(system))
        return system->h;
    return reuse->iterations == 0 || ratio > outgrown_share * drift ? system->h * pow(drift, lead)
                                                                    : system->h;
}

static firk_status renew(firk_reuse *reuse, firk_system *system, const firk_iterate *iterate,
                         bool with_jacobian, double ratio)
{
    system->sigma = system->factored_step = 0;
    if (with_jacobian) {
        reuse->has_jacobian = false;
        FIRK_TRY(take_jacobian(reuse, system, iterate));
        reuse->has_jacobian = reuse->jacobian_is_fresh = true;
        reuse->jacobian_regret = 0;
    }
    system->ops = firk_reuse_work(reuse, system, system->tableau->s)->ops;

    system->model->counts[FIRK_LINEAR_SETUPS]++;
    FIRK_TRY(
        system->ops->factor(system, reuse->renew ? system->h : step_to_fit(reuse, system, ratio)));

    reuse->renew = false;
    reuse->factor_regret = 0;
    return FIRK_OK;
}

firk_status firk_reuse_prepare(firk_reuse *reuse, firk_system *system, const firk_iterate *iterate)
{
    reuse->jacobian_is_fresh = false;
    if (!reuse->has_jacobian || reuse->renew) {
        FIRK_TRY(renew(reuse, system, iterate, true, 0));
    } else {
        const firk_work *work = firk_reuse_work(reuse, system, system->tableau->s);
        const double fitted = work->ops->fitted_step(system);
        const double ratio = fitted != 0 ? system->h / fitted : 0;
        const double drift = work->ops->drift * (1 + 1e-9);

        if (ratio > drift || ratio * drift < 1 ||
            reuse->factor_regret >= work->factor + work->jacobian)
            FIRK_TRY(renew(reuse, system, iterate, wants_jacobian(reuse, work), ratio));
    }
    if (!firk_system_is_iterative(system))
        return FIRK_OK;

    const firk_point point = middle_point(system, iterate);
    return firk_linear_follow(system->linear, firk_single_shift(system->scheme, system->h),
                              reuse->jacobian_is_fresh ? NULL : &point);
}

void firk_reuse_succeeded(firk_reuse *reuse, const firk_system *system, int iterations, double rate)
{
    const firk_work *work = firk_reuse_work(reuse, system, system->tableau->s);

    rate = firk_max(rate, min_rate);
    reuse->failures = 0;
    reuse->iterations = iterations;
    if (reuse->jacobian_is_fresh || rate < reuse->fresh_rate)
        reuse->fresh_rate = firk_min(rate, max_fresh_rate);

    /* The iterations go as 1 / -log(rate), but no solve can do with fewer than two. */
    double wasted = firk_system_is_iterative(system) ? preconditioner_ageing * iterations : 0;
    if (iterations > 2 && rate > reuse->fresh_rate)
        wasted +=
            firk_min(iterations - 2,
                     iterations * (1 - firk_rough_log(rate) / firk_rough_log(reuse->fresh_rate)));
    reuse->factor_regret += wasted * work->iteration;
    reuse->jacobian_regret += wasted * work->iteration;
}

double firk_reuse_step(firk_reuse *reuse, const firk_system *system, double h)
{
    if (!reuse->has_jacobian || firk_system_is_iterative(system))
        return h;
    const firk_work *work = firk_reuse_work(reuse, system, system->tableau->s);
    const double fitted = work->ops->fitted_step(system);
    if (fitted == 0 || reuse->renew)
        return h;

    const double longest = work->ops->rigid ? fitted : fitted * work->ops->drift;
    const double ratio = h / longest;
    if (ratio < (work->ops->rigid ? min_held_ratio : 1))
        return h;
    const double loss = firk_max(ratio - 1, 0) * (reuse->iterations + 1) * work->iteration;
    if (reuse->factor_regret + loss >= work->factor + work->jacobian)
        return h;
    reuse->factor_regret += loss;
    return longest;
}
