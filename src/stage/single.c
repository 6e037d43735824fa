/*
 * The blended iteration of Brugnano and Magherini, with one real matrix W = sigma M - J. It is
 * exact where h J is zero or infinite, whatever sigma is, so its factors outlive changes of step
 * and order.
 */
#include "stage/single.h"

#include <math.h>

/* Each power of the high-pass filter costs a solve; this many tell stiff errors from the rest. */
enum {
    HIGH_PASS_ORDER = 2
};

/*
 * The relative error left by an iterative solver: an estimate needs one digit, and so does the
 * inner solve, which the outer one smooths. That one gets the square, to match the blended
 * iteration.
 */
static const double rough_solve = 0.17;

/* The eigenvalue of inv(A) farthest from the real axis converges slowest: sigma is its modulus. */
double firk_single_shift(const firk_scheme *scheme, double h)
{
    const int last = scheme->shifts - 1;

    return sqrt(scheme->re[last] * scheme->re[last] + scheme->im[last] * scheme->im[last]) / h;
}

firk_status firk_single_factor(firk_system *system, double sigma)
{
    const firk_shifts shifts = {.count = 1, .re = {sigma}};

    FIRK_TRY(firk_reserve_history(system));
    FIRK_TRY(firk_linear_factor(system->linear, &shifts));
    system->sigma = shifts.re[0];
    return FIRK_OK;
}

static firk_status factor(firk_system *system, double h)
{
    return firk_single_factor(system, firk_single_shift(system->scheme, h));
}

static double fitted_step(const firk_system *system)
{
    return system->sigma != 0 ? firk_single_shift(system->scheme, system->sigma) : 0;
}

/* An iterative solver has been moved to the best shift; a direct one stays where it was factored.
 */
static double present_shift(const firk_system *system)
{
    if (firk_system_follows(system))
        return firk_single_shift(system->scheme, system->h);
    return system->sigma;
}

static firk_status solve(firk_system *system, int count, firk_block r, double relative)
{
    system->accuracy.relative = relative / system->tightening;
    if (!system->one_level)
        return firk_linear_solve_real(system->linear, count, r, &system->accuracy);

    const firk_space *space = &system->model->space;
    const firk_block scaled = firk_column(space, system->work, system->tableau->s + 1);

    firk_scale(space, 1, scaled, 1 / system->sigma, r);
    return firk_linear_precondition(system->linear, r, scaled, &system->accuracy);
}

/* out = keep out + sigma M v. Overwrites the work column after the s-th. */
static firk_status add_shifted(firk_system *system, int count, firk_block out, double keep,
                               firk_block v)
{
    firk_model *model = system->model;
    const firk_space *space = &model->space;
    const firk_block Mv = firk_column(space, system->work, system->tableau->s);

    if (!model->mass)
        firk_sum(space, count, out, keep, out, present_shift(system), v);
    for (int j = 0; model->mass && j < count; j++) {
        const firk_block column = firk_column(space, out, j);
        FIRK_TRY(firk_mass_apply(model, 1, Mv, firk_column(space, v, j)));
        firk_sum(space, 1, column, keep, column, present_shift(system), Mv);
    }
    return FIRK_OK;
}

/* dY = inv(W) (g + sigma M inv(W) (sigma h A - I) g) */
static firk_status correct(firk_system *system, const firk_newton_iterate *pair, double *size)
{
    const firk_space *space = &system->model->space;
    const firk_scheme *scheme = system->scheme;
    const int s = scheme->tableau.s;
    const firk_block g = firk_next_correction(&system->anderson, space, s);
    const double sigma_h = present_shift(system) * system->h;
    double blend[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES];

    for (int i = 0; i < s; i++)
        for (int j = 0; j < s; j++)
            blend[i * s + j] = sigma_h * scheme->tableau.A[i * s + j] - (i == j);
    firk_sum(space, s, g, pair->damping, pair->f, -pair->damping / system->h, pair->Mx);
    firk_combine(space, system->work, (firk_coefficients){s, s, blend}, g);
    FIRK_TRY(solve(system, s, system->work, rough_solve));
    FIRK_TRY(add_shifted(system, s, g, 1, system->work));
    FIRK_TRY(solve(system, s, g, rough_solve * rough_solve));
    *size = firk_accelerated_move(system, pair, NULL);
    return FIRK_OK;
}

/* out = R v, where R = inv(W) sigma M goes from I at h J = 0 to 0 at infinity. */
static firk_status smooth(firk_system *system, firk_block out, firk_block v)
{
    firk_zero(&system->model->space, 1, out);
    FIRK_TRY(add_shifted(system, 1, out, 0, v));
    return solve(system, 1, out, rough_solve);
}

/* With e = inv(W) d: high = (I - R)^k e, and low is e blended into the shift that is wanted. */
firk_status firk_single_filter(firk_system *system, firk_block d, firk_block out, double *shift)
{
    const firk_space *space = &system->model->space;
    const firk_block high = firk_column(space, out, 1);
    const firk_block passed = system->work;

    *shift = system->scheme->re[0] / system->h;
    firk_copy(space, 1, high, d);
    FIRK_TRY(solve(system, 1, high, rough_solve));
    /*
     * An iterative solver's shift is near the one wanted, and its solves are dear. So e stands in,
     * at the larger of its two limits. For these methods that covers the stiff error too.
     */
    if (firk_system_is_iterative(system) && system->scheme->stiffly_accurate) {
        firk_scale(space, 1, out, firk_max(present_shift(system) / *shift, 1), high);
        firk_zero(space, 1, high);
        return FIRK_OK;
    }
    FIRK_TRY(smooth(system, passed, high));
    firk_sum(space, 1, out, 1, high, present_shift(system) / *shift - 1, passed);
    for (int k = 1; k <= HIGH_PASS_ORDER && k < system->tableau->s; k++) {
        if (k > 1)
            FIRK_TRY(smooth(system, passed, high));
        firk_sum(space, 1, high, 1, high, -1, passed);
    }
    return FIRK_OK;
}

const firk_system_ops firk_single_system = {
    .name = "single",
    .drift = 1.8, /* a wider one saves fewer factors than it loses in failed solves */
    .best_rate = 0.6,
    .most_stages = 7, /* more save little time, and this system is chosen for its memory */
    .factor = factor,
    .fitted_step = fitted_step,
    .correct = correct,
    .filter = firk_single_filter,
};

/* The factors only precondition, and every iteration costs in proportion to the step. */
const firk_system_ops firk_iterative_system = {
    .name = "single",
    .drift = 2,
    .best_rate = 0.25,
    .most_stages = FIRK_MAX_ONE_LEVEL_STAGES, /* more magnify the noise of inexact solves */
    .factor = factor,
    .fitted_step = fitted_step,
    .correct = correct,
    .filter = firk_single_filter,
};
