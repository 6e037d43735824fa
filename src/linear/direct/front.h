/* Partial LU of one dense front, without pivoting. */
#ifndef FIRK_LINEAR_DIRECT_FRONT_H
#define FIRK_LINEAR_DIRECT_FRONT_H

#include "base/team.h"

#include <stdbool.h>
#include <stddef.h>

/* Square, by rows. Each row is followed by at least FIRK_FRONT_PADDING zeros. */
typedef struct {
    int parts; /* 1 for real entries, 2 for pairs (re, im) */
    int size;
    size_t pitch; /* in numbers */
    double *a;
    double *work; /* eight rows */
} firk_front;

enum {
    FIRK_FRONT_PADDING = 3
};

/*
 * Takes `steps` pivots from the diagonal: leaves L below it, their inverses on it, U above it, and
 * the Schur complement in the rest. False if a pivot vanishes. `team`, unless NULL, has a second
 * thread.
 */
bool firk_front_eliminate(const firk_front *front, int steps, bool with_blas, firk_team *team);

#endif
