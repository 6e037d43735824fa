#include "common/vectors.h"

/* N_VClone writes to its result without looking whether there is one. */
bool firk_sun_reserve(N_Vector *vector, N_Vector model)
{
    if (!*vector) {
        *vector = model->ops->nvclone(model);
        if (*vector)
            (*vector)->sunctx = model->sunctx;
    }
    return *vector != NULL;
}

void firk_sun_release(N_Vector *vector)
{
    if (*vector)
        N_VDestroy(*vector);
    *vector = NULL;
}
