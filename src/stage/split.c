/* In the eigenvectors of A the Newton matrix falls apart into (lambda_k / h) M - J. */
#include "stage/system.h"

static firk_status factor(firk_system *system, double h)
{
    const firk_scheme *scheme = system->scheme;
    const double per_step = 1 / h;
    firk_shifts shifts = {.count = scheme->shifts};

    for (int k = 0; k < shifts.count; k++) {
        shifts.re[k] = scheme->re[k] * per_step;
        shifts.im[k] = scheme->im[k] * per_step;
    }
    if (system->accelerates)
        FIRK_TRY(firk_reserve_history(system));
    FIRK_TRY(firk_linear_factor(system->linear, &shifts));
    system->factored_tableau = system->tableau;
    system->factored_step = h;
    return FIRK_OK;
}

/* dY = T inv(L / h (x) M - I (x) J) inv(T) g */
static firk_status correct(firk_system *system, const firk_newton_iterate *pair, double *size)
{
    const firk_space *space = &system->model->space;
    const firk_scheme *scheme = system->scheme;
    const int s = scheme->tableau.s;

    firk_combine_sum(space, system->work, (firk_coefficients){s, s, scheme->T_inverse}, pair->f,
                     -1 / system->h, pair->Mx, system->defect);
    FIRK_TRY(firk_linear_solve(system->linear, system->work));
    if (pair->damping < 1)
        firk_scale(space, s, system->work, pair->damping, system->work);
    if (system->accelerates) {
        firk_combine(space, firk_next_correction(&system->anderson, space, s),
                     (firk_coefficients){s, s, scheme->T}, system->work);
        *size = firk_accelerated_move(system, pair, NULL);
        return FIRK_OK;
    }
    *size = firk_correct(space, pair->Y, (firk_coefficients){s, s, scheme->T}, pair->x,
                         scheme->T_slopes, system->work, system->accuracy.weights);
    return FIRK_OK;
}

static firk_status filter(firk_system *system, firk_block d, firk_block out, double *shift)
{
    const firk_space *space = &system->model->space;
    const firk_scheme *scheme = system->scheme;
    const int s = scheme->tableau.s;

    firk_combine(space, system->work, (firk_coefficients){s, 1, scheme->spread}, d);
    FIRK_TRY(firk_linear_solve_roughly(system->linear, system->work));
    firk_combine(space, out, (firk_coefficients){2, s, scheme->filters}, system->work);
    *shift = scheme->re[0] / system->factored_step;
    return FIRK_OK;
}

const firk_system_ops firk_split_system = {
    .name = "split",
    .drift = 1.02, /* a mismatch adds itself to the rate of convergence */
    .needs_exact_h = true,
    .best_rate = 0.2,
    .most_stages = FIRK_MAX_BUILTIN_STAGES,
    .factor = factor,
    .fitted_step = firk_system_factored_step,
    .correct = correct,
    .filter = filter,
};

/* With multigrid, whose cycle serves all shifts at once. */
const firk_system_ops firk_approximate_system = {
    .name = "split",
    .drift = 1.02,
    .needs_exact_h = true,
    .best_rate = 0.2,
    .least_rate = 0.35,
    .most_stages = 8, /* which fill the lanes */
    .factor = factor,
    .fitted_step = firk_system_factored_step,
    .correct = correct,
    .filter = filter,
};
