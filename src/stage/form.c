#include "stage/form.h"

#include <math.h>

/* u + sum_i b_i slope_i, from F_i(z_i) on the stages of (3.6) and from z_i on those of (3.7). */
firk_status firk_form_result(firk_stage *stage, const firk_stage_task *task, firk_block result)
{
    const firk_space *space = &stage->system.model->space;
    const firk_tableau *tableau = stage->system.tableau;
    const int s = tableau->s;
    double of_x[FIRK_MAX_STAGES];
    double of_f[FIRK_MAX_STAGES];

    for (int i = 0; i < s; i++) {
        of_x[i] = firk_is_value_stage(stage, i) ? 0 : tableau->b[i];
        of_f[i] = (tableau->b[i] - of_x[i]) * task->h;
    }
    firk_combine(space, stage->scratch, (firk_coefficients){1, s, of_f}, stage->f);
    if (stage->mass_solver && stage->marks)
        FIRK_TRY(firk_mass_solve(stage->mass_solver, 1, stage->scratch));
    firk_combine_add(space, stage->scratch, (firk_coefficients){1, s, of_x}, stage->x);
    firk_sum(space, 1, result, 1, task->u, 1, stage->scratch);
    return FIRK_OK;
}

firk_status firk_certified_norm(firk_stage *stage, int count, firk_block v, double *norm)
{
    firk_model *model = stage->system.model;
    const firk_block weights = stage->system.settings->inner_product;
    firk_block image = stage->system.work;

    if (firk_block_exists(weights))
        firk_multiply(&model->space, count, image, weights, v);
    else if (model->mass)
        FIRK_TRY(firk_mass_apply(model, count, image, v));
    else
        image = v;
    *norm = sqrt(fabs(firk_dot(&model->space, count, v, image)));
    return FIRK_OK;
}

/* Turns f, in one column, into F = h inv(M) f. */
static firk_status to_slope(firk_stage *stage, double h, firk_block out, firk_block f)
{
    firk_scale(&stage->system.model->space, 1, out, h, f);
    return stage->mass_solver ? firk_mass_solve(stage->mass_solver, 1, out) : FIRK_OK;
}

/* Turns r_i, which holds the argument u + w_i, into the residual of stage i. */
static firk_status stage_residual(firk_stage *stage, const firk_stage_task *task, int i,
                                  firk_block r)
{
    firk_model *model = stage->system.model;
    const firk_space *space = &model->space;
    firk_block f = firk_column(space, stage->f, i);

    if (firk_is_value_stage(stage, i)) { /* (3.6): r_i = z_i - sum_j a_ij F_j(z_j) */
        firk_sum(space, 1, r, 1, firk_column(space, stage->Y, i), -1, r);
        return FIRK_OK;
    }
    /* (3.7): r_i = z_i - F_i(w_i), where u + w is Y. In (3.18), w holds F_2(z_2): f of an f. */
    if (stage->marks) {
        f = stage->scratch;
        FIRK_TRY(firk_model_rhs(model, task->t + stage->system.tableau->c[i] * task->h, r, f));
    }
    FIRK_TRY(to_slope(stage, task->h, r, f));
    firk_sum(space, 1, r, 1, firk_column(space, stage->x, i), -1, r);
    return FIRK_OK;
}

firk_status firk_form_residual(firk_stage *stage, const firk_stage_task *task, double *norm)
{
    const firk_space *space = &stage->system.model->space;
    const int s = stage->system.tableau->s;
    const firk_block slopes = stage->residual;
    const firk_block r = firk_column(space, slopes, s);

    firk_copy(space, s, slopes, stage->x);
    for (int i = 0; i < s; i++)
        if (firk_is_value_stage(stage, i))
            FIRK_TRY(to_slope(stage, task->h, firk_column(space, slopes, i),
                              firk_column(space, stage->f, i)));
    firk_combine_onto(space, r, task->u, (firk_coefficients){s, s, stage->system.tableau->A},
                      slopes);
    for (int i = 0; i < s; i++)
        FIRK_TRY(stage_residual(stage, task, i, firk_column(space, r, i)));
    return firk_certified_norm(stage, s, r, norm);
}
