/* References that took a while to compute, kept between runs of the command. */
#ifndef FIRK_SWEEP_CACHE_H
#define FIRK_SWEEP_CACHE_H

#include "cli/output.h"
#include "problems/problem.h"

/*
 * Gives p, which has no reference, the cached one if that was computed at `rtol` or tighter. Then
 * `source` gets its origin.
 */
bool load_cached_reference(problem *p, double rtol, char source[MESSAGE_SIZE]);

/* A failure only costs time later, and is not reported. */
void cache_reference(const problem *p, double rtol, const char *source);

#endif
