/* Chooses the nodes of the next level, and the ways there and back. */
#ifndef FIRK_LINEAR_MULTIGRID_AGGREGATION_H
#define FIRK_LINEAR_MULTIGRID_AGGREGATION_H

#include "linear/multigrid/level.h"

/*
 * Sets P, R and what goes with them, and overwrites the level's vectors. *count gets the coarse
 * nodes, or 0 and no P or R if they would not be much fewer. False for lack of memory.
 */
bool firk_aggregate(firk_level *level, bool is_finest, int *count);

#endif
