/* Refuses a pencil that is singular at every shift, as only one with a singular M can be. */
#ifndef FIRK_LINEAR_DIRECT_REGULARITY_H
#define FIRK_LINEAR_DIRECT_REGULARITY_H

#include "linear/direct/direct.h"

/* Starts out zeroed. */
typedef struct {
    double *work;
    long next_test; /* due at this count of linear solves; 0 makes it due at once */
} firk_regularity;

/*
 * firk_direct_factor on the pencil of `direct`, and then a test if M is singular and one is due.
 * FIRK_RETRY if the pencil is singular to working precision, however it is scaled.
 */
firk_status firk_factor_regular(firk_regularity *regularity, firk_model *model, firk_direct *direct,
                                const firk_pencil *pencil, const firk_shifts *shifts);

void firk_regularity_free(firk_regularity *regularity);

#endif
