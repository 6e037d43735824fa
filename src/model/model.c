#include "model/model.h"

#include "base/vector.h"
#include "model/implicit.h"
#include "model/mass.h"
#include "model/sparsity.h"
#include "model/storage.h"

#include <stdlib.h>

static void destroy_sparsity(firk_sparsity *sparsity)
{
    if (sparsity)
        firk_pattern_free(&sparsity->pattern);
    free(sparsity);
}

static firk_status copy_sparsity(firk_sparsity **copy, SUNMatrix J, firk_error *error)
{
    const firk_storage storage = firk_storage_of(J);
    firk_sparsity sparsity = {storage.id == SUNMATRIX_BAND, storage.lower, storage.upper, {0}};

    if (storage.id == SUNMATRIX_DENSE)
        return FIRK_OK;
    if (!sparsity.band) {
        firk_positions positions = {0};

        FIRK_TRY(firk_storage_check_indices(&storage, "the Jacobian", FIRK_ERR_ARGUMENT, error));
        firk_storage_list(&storage, &positions);
        FIRK_TRY(firk_pattern_gather(&sparsity.pattern, storage.n, &positions, error));
    }
    *copy = malloc(sizeof **copy);
    if (!*copy) {
        firk_pattern_free(&sparsity.pattern);
        return firk_no_memory(error, "a sparsity pattern");
    }
    **copy = sparsity;
    return FIRK_OK;
}

firk_status firk_model_set_jacobian(firk_model *model, SUNMatrix J, firk_jacobian_fn jacobian)
{
    firk_error *error = &model->error;
    firk_sparsity *sparsity = NULL;

    if (jacobian && !J)
        return firk_fail(error, FIRK_ERR_ARGUMENT, "a Jacobian callback needs a matrix to fill");
    if (J && firk_storage_is_known(J) && model->space.arrays) {
        FIRK_TRY(firk_storage_check_shape(J, model->space.n, "the Jacobian", error));
        if (!jacobian)
            FIRK_TRY(copy_sparsity(&sparsity, J, error));
    } else if (J && !jacobian) {
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "a Jacobian by differences needs a dense, band or sparse matrix and "
                         "vectors that are one array; give a callback");
    }
    destroy_sparsity(model->sparsity);
    model->sparsity = sparsity;
    model->matrix = J;
    model->jacobian = jacobian;
    return FIRK_OK;
}

void firk_model_free(firk_model *model)
{
    destroy_sparsity(model->sparsity);
    firk_mass_destroy(model->mass);
    firk_implicit_destroy(model->implicit);
    model->implicit = NULL;
    model->sparsity = NULL;
    model->mass = NULL;
    firk_space_free(&model->space);
}

firk_status firk_rhs_failed(firk_model *model, int flag, double t)
{
    return firk_callback_failed(&model->error, flag > 0 ? FIRK_ERR_RHS_REPEATED : FIRK_ERR_RHS,
                                firk_model_name(model), flag, t);
}

firk_status firk_model_stages(firk_model *model, double t, double h, int s, const double *c,
                              firk_block Y, firk_block f)
{
    const firk_space *space = &model->space;

    if (!space->serial) {
        for (int i = 0; i < s; i++)
            FIRK_TRY(firk_model_rhs(model, t + c[i] * h, firk_column(space, Y, i),
                                    firk_column(space, f, i)));
        return FIRK_OK;
    }
    /* On a tiny system the general loop would cost twice as much as f. */
    N_Vector in = space->shells[FIRK_SHELL_Y];
    N_Vector out = space->shells[FIRK_SHELL_F];
    for (int i = 0; i < s; i++, Y.data += space->stride, f.data += space->stride) {
        NV_DATA_S(in) = Y.data;
        NV_DATA_S(out) = f.data;
        const int flag =
            model->rhs(firk_model_time(model, t + c[i] * h), in, out, model->user_data);
        model->counts[FIRK_RHS_EVALS]++;
        if (flag != 0)
            return firk_rhs_failed(model, flag, t + c[i] * h);
    }
    return FIRK_OK;
}

firk_status firk_model_defect(firk_model *model, double t, firk_block y, firk_block yp,
                              firk_block out, firk_block work)
{
    FIRK_TRY(firk_model_at(model, t, y, yp, out));
    FIRK_TRY(firk_check_rhs(model, t, out));
    if (model->implicit)
        return FIRK_OK;
    if (model->mass)
        FIRK_TRY(firk_mass_apply(model, 1, work, yp));
    firk_sum(&model->space, 1, out, 1, out, -1, model->mass ? work : yp);
    return FIRK_OK;
}

firk_status firk_check_rhs(firk_model *model, double t, firk_block f)
{
    sunindextype where = 0;

    if (firk_is_finite(&model->space, f, &where))
        return FIRK_OK;
    if (where < 0)
        return firk_retry(&model->error, FIRK_ERR_NOT_FINITE, "%s is not finite at t = %.17g",
                          firk_model_name(model), t);
    return firk_retry(&model->error, FIRK_ERR_NOT_FINITE,
                      "component %lld of %s is not finite at t = %.17g", (long long)where,
                      firk_model_name(model), t);
}
