/* Multigrid cycles on levels whose smoothers are factored. */
#ifndef FIRK_LINEAR_MULTIGRID_CYCLE_H
#define FIRK_LINEAR_MULTIGRID_CYCLE_H

#include "linear/multigrid/level.h"

/* One sweep from zero works in place, and so never touches b. */
static inline firk_quad *firk_cycle_input(const firk_level *levels, int depth, int cycles)
{
    return depth == 1 && cycles == 1 ? levels->x : levels->b;
}

/* Approximates the first level's x by cycles on `depth` levels. The right-hand side is in
 * firk_cycle_input, and is lost. */
void firk_cycle(const firk_level *levels, int depth, const firk_quad *sigma, int cycles);

/* The time of one, in the units of firk_linear_costs. */
double firk_cycle_cost(const firk_level *levels, int depth);

/* That of finding their pivots. */
double firk_pivots_cost(const firk_level *levels, int depth);

#endif
