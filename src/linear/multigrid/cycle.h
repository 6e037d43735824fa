/* Multigrid cycles on levels whose smoothers are factored. */
#ifndef FIRK_LINEAR_MULTIGRID_CYCLE_H
#define FIRK_LINEAR_MULTIGRID_CYCLE_H

#include "linear/multigrid/level.h"

/* Writes the first level's b, which cycles use up. To write it again saves a vector of memory. */
typedef struct {
    void (*write)(const void *context);
    const void *context;
} firk_source;

/* Approximates the first level's x by cycles on `depth` levels. */
void firk_cycle(const firk_level *levels, int depth, const firk_quad *sigma, int cycles,
                firk_source b);

/* The time of one, in the units of firk_linear_costs. */
double firk_cycle_cost(const firk_level *levels, int depth);

/* That of finding their pivots. */
double firk_pivots_cost(const firk_level *levels, int depth);

#endif
