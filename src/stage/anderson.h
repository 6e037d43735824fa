/*
 * Anderson's acceleration (1965) of an iteration Y <- Y + d(Y). It moves to the combination of the
 * iterates so far whose corrections cancel best, which about squares the blended iteration's rate.
 */
#ifndef FIRK_STAGE_ANDERSON_H
#define FIRK_STAGE_ANDERSON_H

#include "base/mixing.h"

enum {
    FIRK_ANDERSON_DEPTH = 3 /* then they are condensed; a longer memory saves less than it costs */
};

/* Every iterate is the first plus a combination of the corrections d_j, so only those are kept. */
typedef struct {
    firk_block history; /* d_j is the j-th set of s columns */
    int count, last;
    double gram[FIRK_ANDERSON_DEPTH][FIRK_ANDERSON_DEPTH];     /* <d_k, d_j>, for j <= k */
    double path[FIRK_ANDERSON_DEPTH + 1][FIRK_ANDERSON_DEPTH]; /* Y_k = Y_0 + sum_j path_kj d_j */
    double alpha[FIRK_ANDERSON_DEPTH],
        move[FIRK_ANDERSON_DEPTH]; /* the latest, as multiples of the d_j */
} firk_anderson;

/* Where the caller puts the next correction, of s columns; and where it put the last. */
firk_block firk_next_correction(firk_anderson *anderson, const firk_space *space, int s);
firk_block firk_last_correction(const firk_anderson *anderson, const firk_space *space, int s);

/* Takes in that correction, and returns the move to make. May overwrite s columns of scratch. */
firk_blend firk_accelerate(firk_anderson *anderson, const firk_space *space, int s,
                           firk_block weights, firk_block scratch);

#endif
