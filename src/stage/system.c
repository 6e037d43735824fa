/* The move that the accelerated systems share. */
#include "stage/system.h"

firk_status firk_reserve_history(firk_system *system)
{
    if (firk_block_exists(system->anderson.history))
        return FIRK_OK;
    return firk_block_alloc(&system->model->space, FIRK_ANDERSON_DEPTH * system->capacity,
                            &system->anderson.history, &system->model->error);
}

double firk_accelerated_move(firk_system *system, const firk_newton_iterate *pair, const double *B)
{
    const firk_space *space = &system->model->space;
    const double *inverse = system->scheme->A_inverse;
    const int s = system->tableau->s;
    const firk_blend move =
        firk_accelerate(&system->anderson, space, s, system->accuracy.weights, system->work);
    double other[FIRK_MAX_BUILTIN_STAGES * FIRK_MAX_BUILTIN_STAGES] = {0};

    /* other = inv(A) B, or else the identity */
    for (int i = 0; i < s; i++) {
        other[i * s + i] = !B;
        for (int j = 0; B && j < s; j++)
            for (int k = 0; k < s; k++)
                other[i * s + j] += inverse[i * s + k] * B[k * s + j];
    }
    const firk_sink sink = {
        {s, s, B ? B : other}, pair->Y, B ? other : inverse, pair->x, system->accuracy.weights};

    return firk_pour_blend(space, &sink, &move, system->work);
}
