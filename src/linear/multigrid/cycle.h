/* Multigrid cycles on levels whose smoothers are factored. */
#ifndef FIRK_LINEAR_MULTIGRID_CYCLE_H
#define FIRK_LINEAR_MULTIGRID_CYCLE_H

#include "linear/multigrid/level.h"

/* Approximates the first level's x by cycles on `depth` levels. They use up its b. */
void firk_cycle(const firk_level *levels, int depth, const firk_quad *sigma, int cycles);

/* The time of one, in the units of firk_linear_costs. */
double firk_cycle_cost(const firk_level *levels, int depth);

/* That of finding their pivots. */
double firk_pivots_cost(const firk_level *levels, int depth);

#endif
