/* The matrices sigma M - J for all sigma: the one form in which every back end gets its matrix. */
#ifndef FIRK_MODEL_PENCIL_H
#define FIRK_MODEL_PENCIL_H

#include "model/pattern.h"

typedef struct {
    firk_pattern pattern; /* the union of J's, M's and the diagonal */
    double *J, *M;        /* one value for each of its entries, and then a zero */
} firk_pencil;

/* Takes over the pattern, even if it fails. J and M start as zero. */
firk_status firk_pencil_init(firk_pencil *pencil, firk_pattern *pattern, firk_error *error);
void firk_pencil_free(firk_pencil *pencil);

/* Sets M from values on a part of the pencil's pattern, or to the identity if `part` is NULL. */
void firk_pencil_set_mass(firk_pencil *pencil, const firk_pattern *part, const double *values);

/* Whether all values are finite. If not, names the first that is not. */
bool firk_values_are_finite(const firk_pattern *pattern, const double *values, int *row,
                            int *column);

#endif
