/* What the user said about the pattern of a Jacobian that comes from differences. */
#ifndef FIRK_MODEL_SPARSITY_H
#define FIRK_MODEL_SPARSITY_H

#include "model/pattern.h"

struct firk_sparsity {
    bool band; /* a band is taken at its word, as it may be meant as an approximation */
    int lower, upper;
    firk_pattern pattern; /* if not a band */
};

#endif
