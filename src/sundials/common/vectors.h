/* Work vectors that are made when they are first needed. */
#ifndef FIRK_SUNDIALS_COMMON_VECTORS_H
#define FIRK_SUNDIALS_COMMON_VECTORS_H

#include <sundials/sundials_nvector.h>

#include <stdbool.h>

/* Makes *vector a clone of `model` unless it exists. False if there is no memory. */
bool firk_sun_reserve(N_Vector *vector, N_Vector model);

/* Destroys *vector if it exists, and sets it to NULL. */
void firk_sun_release(N_Vector *vector);

#endif
