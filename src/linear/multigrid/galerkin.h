/* The operators of a coarse level, from those of the level before it and its P and R. */
#ifndef FIRK_LINEAR_MULTIGRID_GALERKIN_H
#define FIRK_LINEAR_MULTIGRID_GALERKIN_H

#include "linear/multigrid/level.h"

/*
 * The entries of J between coarse nodes. The first call finds their pattern, and returns false for
 * lack of memory; later ones only renew the values. Overwrites the vectors of both levels.
 */
bool firk_coarsen_transport(firk_level *coarse, firk_level *fine);

/* The sums of J or M: `from` is the fine level's, and `to` the coarse one's. */
void firk_coarsen_sums(const firk_level *coarse, const firk_coupling *to, const firk_level *fine,
                       const firk_coupling *from);

#endif
