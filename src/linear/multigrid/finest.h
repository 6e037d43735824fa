/* The finest level's matrices, from the pencil's. */
#ifndef FIRK_LINEAR_MULTIGRID_FINEST_H
#define FIRK_LINEAR_MULTIGRID_FINEST_H

#include "linear/multigrid/level.h"
#include "linear/multigrid/numbering.h"

/*
 * Builds a zeroed level for a pencil of this pattern. Returns the place in the pencil of each entry
 * between nodes, and then of each one within, to be freed with free. NULL for lack of memory.
 */
int *firk_finest_init(firk_level *level, const firk_space *space, const firk_numbering *numbering,
                      const firk_pattern *pattern);

/*
 * Sets J or M to `scale` times the pencil's, and `transport` as firk_level_complete does.
 * part->between may be NULL if no entry joins two nodes.
 */
void firk_finest_read(const firk_level *level, const firk_coupling *part, const int *source,
                      const double *values, double scale, float *transport);

/* Whether any of the pencil's values that is not zero joins two nodes. */
bool firk_joins_nodes(const firk_level *level, const int *source, const double *values);

#endif
