/* What failed stage solves teach the ones that follow. The lessons fade with each success. */
#ifndef FIRK_STAGE_CAUTION_H
#define FIRK_STAGE_CAUTION_H

#include <stdbool.h>

/* Starts out zeroed. */
typedef struct {
    double newton; /* adds to the inverse of the tolerance */
    double linear; /* an iterative solver is asked to be 1 + this times as exact as usual */
} firk_caution;

/* The tolerance to use in place of the one given. */
static inline double firk_cautious(const firk_caution *caution, double tolerance)
{
    return tolerance / (1 + caution->newton * tolerance);
}

/* After a failure with a fresh Jacobian, at the tolerance used, from a first correction's size. */
void firk_caution_rise(firk_caution *caution, double tolerance, double first_size, bool has_gap);
void firk_caution_fade(firk_caution *caution);

#endif
