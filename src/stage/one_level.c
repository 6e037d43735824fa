/*
 * One level of iteration for a good preconditioner: no Krylov solve, and no product with J. A is
 * replaced by a matrix with the one eigenvalue tau (method/scheme.h), so that the stages are solved
 * for in turn, each by one application of the preconditioner for sigma M - J, sigma = 1 / (tau h).
 * Anderson's method, over all stages, then does what GMRES would have done for each.
 */
#include "stage/single.h"

#include <math.h>

/* The share of a vector that a preconditioner may get wrong, before GMRES does better. */
static const double max_preconditioner_error = 0.5;

static firk_status factor(firk_system *system, double h)
{
    return firk_single_factor(system, 1 / (system->scheme->tau * h));
}

static double fitted_step(const firk_system *system)
{
    return system->sigma != 0 ? 1 / (system->scheme->tau * system->sigma) : 0;
}

/* r += M sum_(j < i) L_ij E_j */
static firk_status add_earlier(firk_system *system, int i, firk_block r, firk_block E)
{
    firk_model *model = system->model;
    const firk_space *space = &model->space;
    const int s = system->tableau->s;
    const firk_coefficients row = {1, i, &system->scheme->L[(ptrdiff_t)i * s]};
    const firk_block sum = firk_column(space, system->work, s);
    const firk_block product = firk_column(space, system->work, s + 1);

    if (!model->mass) {
        firk_combine_add(space, r, row, E);
        return FIRK_OK;
    }
    firk_combine(space, sum, row, E);
    FIRK_TRY(firk_mass_apply(model, 1, product, sum));
    firk_sum(space, 1, r, 1, r, 1, product);
    return FIRK_OK;
}

/*
 * (M - J / sigma) E_i = (G g)_i / sigma + M sum_j L_ij E_j, and dY = S E. With a preconditioner
 * that was set up for the step h_0, that is h_0 / h too large where h J is small and right where it
 * is large, so the correction is scaled to lie between.
 */
static firk_status correct(firk_system *system, const firk_newton_iterate *pair, double *size)
{
    const firk_space *space = &system->model->space;
    const firk_scheme *scheme = system->scheme;
    const int s = scheme->tableau.s;
    const firk_block E = firk_next_correction(&system->anderson, space, s);
    const double share = pair->damping * 2 / (1 + fitted_step(system) / system->h);
    double G[FIRK_MAX_ONE_LEVEL_STAGES * FIRK_MAX_ONE_LEVEL_STAGES];

    for (int k = 0; k < s * s; k++)
        G[k] = share / system->sigma * scheme->G[k];
    firk_draw(space, system->work,
              &(firk_source){{s, s, G}, pair->f, -1 / system->h, pair->Mx, system->defect});
    for (int i = 0; i < s; i++) {
        const firk_block r = firk_column(space, system->work, i);

        if (i > 0)
            FIRK_TRY(add_earlier(system, i, r, E));
        FIRK_TRY(firk_linear_precondition(system->linear, firk_column(space, E, i), r,
                                          &system->accuracy));
    }
    *size = firk_accelerated_move(system, pair, scheme->S);
    return FIRK_OK;
}

const firk_system_ops firk_one_level_system = {
    .name = "single",
    .drift = 1.3, /* which adds 0.13 to the rate */
    .best_rate = 0.3,
    .least_rate = 0.2,
    .most_stages = FIRK_MAX_ONE_LEVEL_STAGES,
    .factor = factor,
    .fitted_step = fitted_step,
    .correct = correct,
    .filter = firk_single_filter,
};

bool firk_one_level_suits(const firk_system *system)
{
    return system->linear && firk_linear_get_traits(system->linear)->preconditioned &&
           system->scheme->tau > 0 && fabs(system->h) < system->weak_step;
}

firk_status firk_one_level_check(firk_system *system, firk_block v, bool *is_weak)
{
    const firk_space *space = &system->model->space;
    double error = 0;

    if (!isnormal(firk_norm(space, 1, v, system->accuracy.weights))) {
        v = firk_column(space, system->work, 1);
        firk_reciprocal(space, v, system->accuracy.weights);
    }
    FIRK_TRY(firk_linear_preconditioner_error(system->linear, v, system->work, &system->accuracy,
                                              &error));
    *is_weak = error > max_preconditioner_error;
    if (*is_weak)
        system->weak_step = fabs(system->h) / 2;
    return FIRK_OK;
}
