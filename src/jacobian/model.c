#include "jacobian/model.h"

#include "base/vector.h"
#include "jacobian/mass.h"
#include "jacobian/sparsity.h"
#include "jacobian/storage.h"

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
    if (J && firk_storage_is_known(J) && model->space.contiguous) {
        FIRK_TRY(firk_storage_check_shape(J, model->space.n, "the Jacobian", error));
        if (!jacobian)
            FIRK_TRY(copy_sparsity(&sparsity, J, error));
    } else if (J && !jacobian) {
        return firk_fail(error, FIRK_ERR_UNSUPPORTED,
                         "a Jacobian by differences needs a dense, band or sparse matrix and "
                         "serial, OpenMP or Pthreads vectors; give a callback");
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
    model->sparsity = NULL;
    model->mass = NULL;
    firk_space_free(&model->space);
}

firk_status firk_check_rhs(firk_model *model, double t, firk_block f)
{
    sunindextype where = 0;

    if (firk_is_finite(&model->space, f, &where))
        return FIRK_OK;
    if (where < 0)
        return firk_retry(&model->error, FIRK_ERR_NOT_FINITE,
                          "the right-hand side is not finite at t = %.17g", t);
    return firk_retry(&model->error, FIRK_ERR_NOT_FINITE,
                      "component %lld of the right-hand side is not finite at t = %.17g",
                      (long long)where, t);
}
