#include "stage/follower.h"

#include "stage/corrections.h"
#include "stage/state.h"

#include <float.h>
#include <math.h>

firk_status firk_follower_init(firk_follower *follower, firk_model *model)
{
    const firk_space *space = &model->space;
    const int s = FIRK_MAX_BUILTIN_STAGES;

    FIRK_TRY(firk_block_alloc(space, 3 * s, &follower->columns, &model->error));
    follower->Y = follower->columns;
    follower->f = firk_column(space, follower->Y, s);
    follower->last_f = firk_column(space, follower->f, s);
    return FIRK_OK;
}

void firk_follower_free(firk_follower *follower)
{
    firk_block_free(&follower->columns);
    firk_block_free(&follower->anderson.history);
}

static void lift(firk_follower *follower, const firk_system *system)
{
    const int s = system->tableau->s;

    firk_combine_onto(&system->model->space, follower->Y, follower->u,
                      (firk_coefficients){s, s, system->tableau->A}, follower->x);
}

void firk_follower_begin(firk_follower *follower, const firk_stage *stage, firk_block x,
                         firk_block u, firk_block weights)
{
    follower->x = x;
    follower->u = u;
    follower->weights = weights;
    follower->count = follower->anderson.count = 0;
    follower->converged = false;
    follower->rounding =
        firk_noise * firk_rounding * firk_norm(&stage->system.model->space, 1, u, weights);
    lift(follower, &stage->system);
}

/* The system corrects the follower as it would the state, with the follower's weights and past. */
static firk_status correct(firk_follower *follower, firk_system *system,
                           const firk_newton_iterate *pair, double *size)
{
    const bool accelerates = firk_block_exists(system->anderson.history);
    const firk_accuracy accuracy = system->accuracy;
    firk_anderson own;

    if (accelerates && !firk_block_exists(follower->anderson.history))
        FIRK_TRY(firk_block_alloc(&system->model->space,
                                  FIRK_ANDERSON_DEPTH * FIRK_MAX_BUILTIN_STAGES,
                                  &follower->anderson.history, &system->model->error));
    if (accelerates) {
        own = system->anderson;
        system->anderson = follower->anderson;
    }
    system->accuracy =
        (firk_accuracy){.weights = follower->weights, .absolute = firk_solve_tolerance / 3};
    const firk_status status = system->ops->correct(system, pair, size);
    system->accuracy = accuracy;
    if (accelerates) {
        follower->anderson = system->anderson;
        system->anderson = own;
    }
    return status;
}

/* What the residual r = f - M x / h says, whatever the Newton matrix is. */
typedef struct {
    bool in_each_entry; /* |r| <= |M tol| / |h| + 4 |df|, as for the state */
    bool in_norm;       /* ||r|| <= 4 ||df|| */
} evidence;

/* floor = |M tol| / |h|. A residual's M is not to be trusted: the state's was measured on F. */
static firk_status find_floor(const firk_follower *follower, firk_stage *stage, firk_block floor)
{
    firk_system *system = &stage->system;
    firk_model *model = system->model;
    const firk_space *space = &model->space;

    if (model->implicit) {
        firk_reciprocal(space, floor, system->accuracy.weights);
        firk_multiply(space, 1, floor, follower->weights, floor);
        firk_scale(space, 1, floor, 1 / N_VMaxNorm(firk_view(space, floor, FIRK_SHELL_A)),
                   stage->evidence.allowance);
        return FIRK_OK;
    }
    firk_reciprocal(space, model->mass ? system->work : floor, follower->weights);
    if (model->mass) {
        FIRK_TRY(firk_mass_apply(model, 1, floor, system->work));
        firk_magnitude(space, floor, floor);
    }
    firk_scale(space, 1, floor, 1 / fabs(system->h), floor);
    return FIRK_OK;
}

static firk_status weigh(const firk_follower *follower, firk_stage *stage, firk_block Mx,
                         evidence *found)
{
    firk_system *system = &stage->system;
    const firk_space *space = &system->model->space;
    const int s = system->tableau->s;
    const firk_block floor = stage->scratch;
    const firk_block last_f = follower->count > 0 ? follower->last_f : follower->f;
    double excess[FIRK_MAX_BUILTIN_STAGES];

    FIRK_TRY(find_floor(follower, stage, floor));
    firk_secant_squares(
        space, s,
        &(firk_secant){follower->f, Mx, last_f, floor, firk_changes_to_go(), -1 / system->h},
        system->work, excess);
    found->in_each_entry = found->in_norm = true;
    for (int i = 0; i < s; i++)
        found->in_each_entry &= islessequal(excess[i], 1);
    if (found->in_each_entry)
        return FIRK_OK;

    firk_sum(space, s, system->work, 1, follower->f, -1, last_f);
    const double change = firk_norm(space, s, system->work, follower->weights);
    firk_sum(space, s, system->work, 1, follower->f, -1 / system->h, Mx);
    found->in_norm =
        firk_norm(space, s, system->work, follower->weights) <= firk_changes_to_go() * change;
    return FIRK_OK;
}

static firk_status mass_times_slopes(const firk_follower *follower, firk_system *system,
                                     firk_block *Mx)
{
    *Mx = system->model->mass ? system->defect : follower->x;
    if (system->model->implicit) /* f is the whole residual */
        firk_zero(&system->model->space, system->tableau->s, *Mx);
    if (!system->model->mass || system->model->implicit)
        return FIRK_OK;
    return firk_mass_apply(system->model, system->tableau->s, *Mx, follower->x);
}

/*
 * Judges a correction that was just made. The residual that it answered is gone, so the evidence
 * is weighed on a copy of the slopes from before it.
 */
static firk_status judge(firk_follower *follower, firk_stage *stage, firk_block Mx, double size,
                         double rate, bool is_last)
{
    const bool arrives = size * rate <= firk_solve_tolerance * (1 - rate);
    /* A stall may be noise or slow convergence, so it is borne only when trifling or for good. */
    const bool stalls = follower->count >= 2 && rate > firk_stalled_rate &&
                        size <= (is_last ? firk_harmless : firk_solve_tolerance);
    evidence found;

    follower->converged = size <= follower->rounding;
    if (follower->converged || !(arrives || stalls))
        return FIRK_OK;
    FIRK_TRY(weigh(follower, stage, Mx, &found));
    /* In a large system some entry of df is small by chance, so one more digit also counts. */
    follower->converged =
        (arrives && found.in_each_entry) ||
        (found.in_norm && (stalls || size <= firk_harmless * firk_solve_tolerance));
    return FIRK_OK;
}

firk_status firk_follower_correct(firk_follower *follower, firk_stage *stage, bool fixed)
{
    firk_system *system = &stage->system;
    const int s = system->tableau->s;
    const int most = (fixed ? 2 : 1) * firk_extension * firk_system_max_iterations(system);
    firk_newton_iterate pair = {.x = follower->x, .Y = follower->Y, .f = follower->f, .damping = 1};
    const firk_block before = stage->last_f; /* which the state needs no more */
    double size = 0;

    FIRK_TRY(mass_times_slopes(follower, system, &pair.Mx));
    firk_copy(&system->model->space, s, before, pair.Mx);
    FIRK_TRY(correct(follower, system, &pair, &size));
    if (!isfinite(size))
        return firk_retry(&system->model->error, FIRK_ERR_NOT_FINITE,
                          "the right-hand side of a sensitivity is not finite");

    /* As for the state: a first correction is taken to be as large as all that would follow. */
    const double ratio = follower->count == 0 ? 0.5 : size / follower->size;
    const double mean = follower->count > 1 ? sqrt(ratio * follower->ratio) : ratio;
    if (follower->count == 0)
        follower->rounding += firk_noise * firk_rounding * size;
    FIRK_TRY(
        judge(follower, stage, before, size, firk_max(ratio, mean), follower->count + 1 >= most));

    follower->count++;
    follower->size = size;
    follower->ratio = ratio;
    follower->f = follower->last_f;
    follower->last_f = pair.f;
    if (follower->converged ||
        (follower->count < most && (follower->count < 4 || mean < 1 || size <= 1)))
        return FIRK_OK;
    return firk_retry(&system->model->error, FIRK_ERR_CONVERGENCE,
                      "the iteration for a sensitivity %s",
                      mean < 1 ? "converged too slowly" : "diverged");
}

firk_status firk_follower_filter(firk_stage *stage, firk_block d, firk_block weights,
                                 firk_block out, double *shift)
{
    const firk_accuracy accuracy = stage->system.accuracy;

    stage->system.accuracy.weights = weights;
    const firk_status status = firk_stage_filter(stage, d, out, shift);
    stage->system.accuracy = accuracy;
    return status;
}

bool firk_follower_failed(firk_stage *stage)
{
    stage->reuse.renew = true;
    if (stage->reuse.jacobian_is_fresh && stage->system.one_level) {
        stage->system.weak_step = fabs(stage->system.h) / 2; /* it was good enough for the state */
        return true;
    }
    if (stage->reuse.jacobian_is_fresh)
        firk_reuse_failed(&stage->reuse, &stage->system);
    return !stage->reuse.jacobian_is_fresh;
}

void firk_followers_succeeded(firk_stage *stage, double iterations)
{
    firk_reuse *reuse = &stage->reuse;
    const firk_work *work = firk_work_of(&reuse->work, &stage->system, stage->system.tableau->s);

    if (reuse->jacobian_is_fresh || iterations < reuse->follower_iterations)
        reuse->follower_iterations = iterations;
    const double regret = (iterations - reuse->follower_iterations) * work->iteration;
    reuse->factor_regret += regret;
    reuse->jacobian_regret += regret;
}
