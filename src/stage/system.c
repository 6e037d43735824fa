/* The move that the accelerated systems share. */
#include "stage/system.h"

firk_status firk_reserve_history(firk_system *system)
{
    if (firk_block_exists(system->anderson.history))
        return FIRK_OK;
    return firk_block_alloc(&system->model->space, FIRK_ANDERSON_DEPTH * system->capacity,
                            &system->anderson.history, &system->model->error);
}

double firk_accelerated_move(firk_system *system, const firk_newton_iterate *pair)
{
    const firk_space *space = &system->model->space;
    const firk_block dY = system->defect;
    const int s = system->tableau->s;

    firk_accelerate(&system->anderson, space, s, dY, system->accuracy.weights, system->work);
    firk_combine_add(space, pair->x, (firk_coefficients){s, s, system->scheme->A_inverse}, dY);
    firk_sum(space, s, pair->Y, 1, pair->Y, 1, dY);
    return firk_norm(space, s, dY, system->accuracy.weights);
}
