/* A constant mass matrix: its entries, or a function that multiplies by it. A residual has neither.
 */
#ifndef FIRK_MODEL_MASS_H
#define FIRK_MODEL_MASS_H

#include "model/model.h"
#include "model/pattern.h"

struct firk_mass {
    firk_pattern pattern; /* of the non-zero entries */
    double *values;       /* NULL while the entries are unknown */
    firk_mass_fn times;   /* NULL if the user gave the entries */
    bool is_symmetric;    /* and given by its entries */
    bool singular;        /* as declared with `times`, or as a mass solver has found */
    bool probed;          /* firk_mass_find_entries has done what it can */
};

void firk_mass_destroy(firk_mass *mass);

/*
 * Finds an operator's entries from its products, if the vectors are arrays and the operator is
 * small or sparse. Otherwise succeeds and leaves them unknown. Accepts a model without a mass.
 */
firk_status firk_mass_find_entries(firk_model *model);

#endif
