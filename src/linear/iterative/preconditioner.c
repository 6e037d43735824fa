/* The preconditioner applied alone, for a caller whose own iteration does the Krylov solver's job.
 */
#include "linear/iterative/iterative.h"

#include "base/scalar.h"
#include "base/vector.h"

#include <math.h>

/* A preconditioner that iterates is asked for no smaller error than this, in tolerances. */
static const double least_delta = 1e-4;

/* out = inv(P) in, where P may have a left and a right factor. Overwrites in. */
static firk_status apply_preconditioner(firk_iterative *self, firk_block out, firk_block in,
                                        const firk_accuracy *accuracy)
{
    const firk_space *space = &self->model->space;
    const int sides = self->gmres ? SUN_PREC_LEFT : self->user.sides;
    const double delta = firk_max(accuracy->absolute, least_delta) * sqrt((double)space->n);

    if (sides != SUN_PREC_BOTH)
        return firk_linearization_precondition(&self->W, out, in, delta, sides);
    FIRK_TRY(firk_linearization_precondition(&self->W, out, in, delta, SUN_PREC_LEFT));
    firk_copy(space, 1, in, out);
    return firk_linearization_precondition(&self->W, out, in, delta, SUN_PREC_RIGHT);
}

firk_status firk_iterative_precondition(void *handle, firk_block out, firk_block r,
                                        const firk_accuracy *accuracy)
{
    firk_iterative *self = handle;

    self->model->counts[FIRK_KRYLOV_ITERATIONS]++; /* it takes the place of one */
    return apply_preconditioner(self, out, r, accuracy);
}

firk_status firk_iterative_preconditioner_error(void *handle, firk_block v, firk_block scratch,
                                                const firk_accuracy *accuracy, double *error)
{
    firk_iterative *self = handle;
    const firk_space *space = &self->model->space;
    const double size = firk_norm(space, 1, v, accuracy->weights);

    FIRK_TRY(firk_linearization_apply(&self->W, self->product, v));
    FIRK_TRY(apply_preconditioner(self, scratch, self->product, accuracy));
    firk_sum(space, 1, scratch, 1, v, -1, scratch);
    *error = firk_norm(space, 1, scratch, accuracy->weights) / size;
    if (isnan(*error))
        *error = HUGE_VAL; /* the Krylov solver will name the cause */
    return FIRK_OK;
}
