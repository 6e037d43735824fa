/* From a pencil back into a matrix of the user's. */
#ifndef FIRK_MODEL_EXPORT_H
#define FIRK_MODEL_EXPORT_H

#include "model/pencil.h"

#include <sundials/sundials_matrix.h>

/*
 * Writes a M + b J into a dense, band or sparse matrix of the pencil's size, and enlarges a sparse
 * one if need be. Fails with FIRK_ERR_ARGUMENT and the message `outside_band` if a band is too
 * narrow.
 */
firk_status firk_pencil_export(const firk_pencil *pencil, double a, double b, SUNMatrix out,
                               const char *outside_band, firk_error *error);

#endif
