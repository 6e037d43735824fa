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
    double damped[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES];
    firk_passage way = {
        .from = {{s, s, scheme->T_inverse}, pair->f, -1 / system->h, pair->Mx, system->defect},
        .to = {{s, s, scheme->T}, pair->Y, scheme->T_slopes, pair->x, system->accuracy.weights},
        .work = system->work};

    if (pair->damping < 1) {
        for (int k = 0; k < s * s; k++)
            damped[k] = pair->damping * scheme->T_inverse[k];
        way.from.C.at = damped;
    }
    if (system->accelerates)
        way.to = (firk_sink){way.to.C, .out = firk_next_correction(&system->anderson, space, s)};
    FIRK_TRY(firk_linear_pass(system->linear, &way, size));
    if (system->accelerates)
        *size = firk_accelerated_move(system, pair, NULL);
    return FIRK_OK;
}

static firk_status filter(firk_system *system, firk_block d, firk_block out, double *shift)
{
    const firk_scheme *scheme = system->scheme;
    const int s = scheme->tableau.s;
    const firk_passage way = {.from = {{s, 1, scheme->spread}, .x = d},
                              .to = {{2, s, scheme->filters}, .out = out},
                              .work = system->work,
                              .is_rough = true};
    double unused = 0;

    *shift = scheme->re[0] / system->factored_step;
    return firk_linear_pass(system->linear, &way, &unused);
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
