/*
 * The weights of variables of higher index. A variable of index k magnifies the errors of the
 * others by (T / h)^(k - 1), so its weight is divided by that (Hairer, Lubich and Roche 1989). The
 * time scale T carries the problem's units. It is measured, as what a step makes of an error of one
 * tolerance in the variables of index 1.
 */
#include "step/state.h"

enum { /* the columns: a mask of zeros and ones for each index, and the weights */
    INDICES = 3,
    WEIGHTS = INDICES
};

firk_status firk_index_init(firk_stepper *stepper)
{
    /* Lagrange's polynomials for the points 1, 2 and 3, in the powers 0, 1 and 2. */
    static const double lagrange[] = {3, -2.5, 0.5, -3, 4, -1, 1, -1.5, 0.5};
    const firk_space *space = &stepper->model->space;
    const firk_block index = stepper->settings->index;

    FIRK_TRY(firk_block_alloc(space, INDICES + 1, &stepper->index_columns, &stepper->model->error));
    firk_quotient(space, firk_work_column(stepper, 0), index, 1, index, 0, index);
    firk_copy(space, 1, firk_work_column(stepper, 1), index);
    firk_multiply(space, 1, firk_work_column(stepper, 2), index, index);
    firk_combine(space, stepper->index_columns, (firk_coefficients){INDICES, INDICES, lagrange},
                 stepper->work);
    return FIRK_OK;
}

void firk_index_weigh(firk_stepper *stepper, double h)
{
    const firk_space *space = &stepper->model->space;
    const double T = stepper->history.index_time;
    /* Before the first measurement, only the variables of index 1 count. */
    const double r = T > 0 ? firk_min(fabs(h) / T, 1) : DBL_EPSILON;
    const double factors[] = {1, r, r * r};

    stepper->weights = firk_column(space, stepper->index_columns, WEIGHTS);
    firk_combine(space, stepper->weights, (firk_coefficients){1, INDICES, factors},
                 stepper->index_columns);
    firk_multiply(space, 1, stepper->weights, stepper->plain_weights, stepper->weights);
}

/* The response to an error e is inv(shift M - J) shift M e, which the low-pass filter gives. */
firk_status firk_index_measure(firk_stepper *stepper, double h)
{
    firk_model *model = stepper->model;
    const firk_space *space = &model->space;
    const firk_block error = firk_work_column(stepper, 0);
    const firk_block push = model->mass ? firk_work_column(stepper, 1) : error;
    const firk_block response = firk_work_column(stepper, 2);
    double shift = 0;
    double growth[2];

    firk_reciprocal(space, error, stepper->trajectory->weights);
    firk_roughen(space, error);
    firk_multiply(space, 1, error, stepper->index_columns, error);
    if (model->mass)
        FIRK_TRY(firk_mass_apply(model, 1, push, error));
    FIRK_TRY(firk_stage_filter(stepper->stage, push, response, &shift));
    firk_multiply(space, 2, stepper->work, response, firk_column(space, stepper->index_columns, 1));
    firk_norms(space, 2, stepper->work, stepper->trajectory->weights, growth);

    const double ratio = firk_max(fabs(shift) * growth[0], sqrt(fabs(shift) * growth[1]));
    /* That error may happen to lie along the constraints, so T falls only slowly. */
    if (isfinite(ratio))
        stepper->history.index_time =
            firk_max(fabs(h) * firk_max(ratio, 1), firk_fading * stepper->history.index_time);
    firk_index_weigh(stepper, h);
    return FIRK_OK;
}
