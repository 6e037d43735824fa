/* What only a user's tableau needs: explicit stages, and a filter made from the coupled system. */
#include "stage/state.h"

#include <float.h>
#include <math.h>

/* Each slope follows from those before it. */
firk_status firk_stage_explicit(firk_stage *stage, const firk_stage_task *task, firk_block result)
{
    const firk_space *space = &stage->system.model->space;
    const firk_tableau *tableau = stage->system.tableau;

    for (int i = 0; i < tableau->s; i++) {
        const firk_block x = firk_column(space, stage->x, i);
        const double t = task->t + tableau->c[i] * task->h;
        firk_combine_onto(space, stage->Y, task->u,
                          (firk_coefficients){1, i, &tableau->A[(ptrdiff_t)i * tableau->s]},
                          stage->x);
        FIRK_TRY(firk_stage_derivative(stage, t, stage->Y, x));
        firk_scale(space, 1, x, task->h, x);
    }
    firk_combine_onto(space, result, task->u, (firk_coefficients){1, tableau->s, tableau->b},
                      stage->x);
    return FIRK_OK;
}

/*
 * e = A^s 1, scaled to length 1, has no part along the zero eigenvalues of A. False if nothing is
 * left, as for an explicit method.
 */
static bool implicit_direction(const firk_tableau *tableau, double *e)
{
    const int s = tableau->s;

    for (int i = 0; i < s; i++)
        e[i] = 1;
    for (int power = 0; power < s; power++) {
        double next[FIRK_MAX_STAGES] = {0};
        double length = 0;

        for (int k = 0; k < s * s; k++)
            next[k / s] += tableau->A[k] * e[k % s];
        for (int i = 0; i < s; i++)
            length += next[i] * next[i];
        if (length < DBL_MIN)
            return false;
        for (int i = 0; i < s; i++)
            e[i] = next[i] / sqrt(length);
    }
    return true;
}

/* d <- (1 - R) d, where R = e' inv(I - A (x) h J) e goes from 1 at h J = 0 to 0 at infinity. */
firk_status firk_stage_stiff_part(firk_stage *stage, firk_block d)
{
    firk_model *model = stage->system.model;
    const int s = stage->system.tableau->s;
    double e[FIRK_MAX_STAGES];

    if (!implicit_direction(stage->system.tableau, e)) {
        firk_zero(&model->space, 1, d);
        return FIRK_OK;
    }
    if (model->mass)
        FIRK_TRY(firk_mass_apply(model, 1, stage->scratch, d));
    firk_combine(&model->space, stage->f, (firk_coefficients){s, 1, e},
                 model->mass ? stage->scratch : d);
    FIRK_TRY(firk_kronecker_solve(stage->system.kronecker, stage->f));
    firk_combine(&model->space, stage->scratch, (firk_coefficients){1, s, e}, stage->f);
    firk_sum(&model->space, 1, d, 1, d, -1, stage->scratch);
    return FIRK_OK;
}
