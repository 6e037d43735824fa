/* Gives the user the Jacobian that the solver works with. */
#include "solver/solver.h"

#include "model/export.h"
#include "model/storage.h"

/* A matrix that firk cannot read was saved by its own operations. */
static firk_status copy_saved(firk_model *model, SUNMatrix J)
{
    SUNMatrix saved = model->latest.matrix;

    if (J->ops && J->ops->copy == saved->ops->copy && SUNMatCopy(saved, J) == 0)
        return FIRK_OK;
    return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                     "J must be of the kind that was given to firk_set_jacobian");
}

static firk_status copy_jacobian(firk_model *model, SUNMatrix J)
{
    const bool known = firk_storage_is_known(J);

    if (J == model->matrix && model->linear_solver)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT,
                         "J is the linear solver's matrix, and holds its factors; pass a clone");
    if (known)
        FIRK_TRY(firk_storage_check_shape(J, model->space.n, "J", &model->error));
    if (known && firk_storage_lacks_arrays(J))
        return firk_no_memory(&model->error, "the entries of J");
    if (model->latest.matrix)
        return copy_saved(model, J);
    if (!known)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT, "J is not dense, band or sparse");
    return firk_pencil_export(model->latest.pencil, 0, 1, J,
                              "the Jacobian has entries outside the band of J", &model->error);
}

firk_status firk_get_jacobian(firk_solver *solver, SUNMatrix J, double *t, long *steps)
{
    FIRK_TRY(firk_admit(solver, FIRK_WORKING));

    firk_model *model = &solver->model;
    if (!model->latest.pencil && !model->latest.matrix)
        return firk_fail(&model->error, FIRK_ERR_ARGUMENT, "the solver holds no Jacobian");
    if (J)
        FIRK_TRY(copy_jacobian(model, J));
    if (t)
        *t = model->latest.t;
    if (steps)
        *steps = model->latest.steps;
    return FIRK_OK;
}
