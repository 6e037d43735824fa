#include "common/vectors.h"

/* SUNDIALS 7 returns such a vector if there was no memory for its array. */
static bool lacks_array(N_Vector v)
{
    const N_Vector_ID id = v->ops->nvgetvectorid ? N_VGetVectorID(v) : SUNDIALS_NVEC_CUSTOM;

    return (id == SUNDIALS_NVEC_SERIAL || id == SUNDIALS_NVEC_OPENMP ||
            id == SUNDIALS_NVEC_PTHREADS) &&
           v->ops->nvgetarraypointer && !N_VGetArrayPointer(v);
}

/* N_VClone writes to its result without looking whether there is one. */
bool firk_sun_reserve(N_Vector *vector, N_Vector model)
{
    if (!*vector) {
        *vector = model->ops->nvclone(model);
        if (*vector)
            (*vector)->sunctx = model->sunctx;
        if (*vector && lacks_array(*vector))
            firk_sun_release(vector);
    }
    return *vector != NULL;
}

void firk_sun_release(N_Vector *vector)
{
    if (*vector)
        N_VDestroy(*vector);
    *vector = NULL;
}
