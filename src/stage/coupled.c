/* The Newton matrix as it stands, which takes any tableau and a Jacobian for each stage. */
#include "stage/system.h"

firk_status firk_coupled_select(firk_system *system)
{
    const firk_tableau *tableau = system->tableau;
    const int i = system->coupled[0].tableau && system->coupled[0].tableau != tableau;

    if (system->coupled[i].tableau != tableau) {
        firk_kronecker_destroy(system->coupled[i].matrix);
        system->coupled[i].tableau = NULL;
        system->coupled[i].matrix = system->kronecker = NULL;
        FIRK_TRY(firk_kronecker_create(&system->coupled[i].matrix, system->model,
                                       &system->settings->linear, tableau->s, tableau->A));
        system->coupled[i].tableau = tableau;
    }
    system->kronecker = system->coupled[i].matrix;
    return FIRK_OK;
}

static firk_status factor(firk_system *system, double h)
{
    FIRK_TRY(firk_kronecker_factor(system->kronecker, h));
    system->factored_tableau = system->tableau;
    system->factored_step = h;
    return FIRK_OK;
}

static firk_status correct(firk_system *system, const firk_newton_iterate *pair, double *size)
{
    const firk_space *space = &system->model->space;
    const int s = system->tableau->s;
    const firk_block dx = system->defect;
    const firk_block dY = system->work;

    firk_sum(space, s, dx, pair->damping * system->h, pair->f, -pair->damping, pair->Mx);
    FIRK_TRY(firk_kronecker_solve(system->kronecker, dx));
    firk_combine(space, dY, (firk_coefficients){s, s, system->tableau->A}, dx);
    firk_sum(space, s, pair->x, 1, pair->x, 1, dx);
    firk_sum(space, s, pair->Y, 1, pair->Y, 1, dY);
    *size = firk_norm(space, s, dY, system->accuracy.weights);
    return FIRK_OK;
}

/* The split system's filter, carried into the stages by T and back by inv(T) A. */
static firk_status filter(firk_system *system, firk_block d, firk_block out, double *shift)
{
    const firk_space *space = &system->model->space;
    const firk_scheme *scheme = system->scheme;
    const int s = scheme->tableau.s;
    const firk_block one = system->work;
    const firk_block other = system->defect;

    firk_combine(space, one, (firk_coefficients){s, 1, scheme->spread}, d);
    firk_combine(space, other, (firk_coefficients){s, s, scheme->T}, one);
    firk_scale(space, s, other, system->factored_step, other);
    FIRK_TRY(firk_kronecker_solve(system->kronecker, other));
    firk_combine(space, one, (firk_coefficients){s, s, scheme->tableau.A}, other);
    firk_combine(space, other, (firk_coefficients){s, s, scheme->T_inverse}, one);
    firk_combine(space, out, (firk_coefficients){2, s, scheme->filters}, other);
    *shift = scheme->re[0] / system->factored_step;
    return FIRK_OK;
}

const firk_system_ops firk_coupled_system = {
    .name = "coupled",
    .drift = 1.02,
    .needs_exact_h = true,
    .best_rate = 0.2,
    .most_stages = FIRK_MAX_BUILTIN_STAGES,
    .factor = factor,
    .fitted_step = firk_system_factored_step,
    .correct = correct,
    .filter = filter,
};
