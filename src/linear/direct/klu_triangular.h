/* Triangular solves in KLU's real factors, for eight right-hand sides at once. */
#ifndef FIRK_LINEAR_DIRECT_KLU_TRIANGULAR_H
#define FIRK_LINEAR_DIRECT_KLU_TRIANGULAR_H

#include "linear/direct/right_hand_sides.h"

#include <klu.h>

enum {
    /* Whether this KLU stores its factors in the way that these solves read them. */
    FIRK_KLU_IS_KNOWN = KLU_MAIN_VERSION <= 2
};

typedef struct {
    klu_symbolic *symbolic;
    klu_numeric *numeric;
} firk_klu_factors;

/* For firk_klu_factors. Equation i lies in row Pinv[i], and row k ends as unknown Q[k]. */
firk_substitute_fn firk_klu_substitute;

#endif
