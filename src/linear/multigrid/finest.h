/* The way between the user's numbers, in double precision, and the finest level. */
#ifndef FIRK_LINEAR_MULTIGRID_FINEST_H
#define FIRK_LINEAR_MULTIGRID_FINEST_H

#include "linear/multigrid/level.h"
#include "linear/multigrid/numbering.h"

/* The columns that hold the real and imaginary part for each shift, in turn. NULL stands for 0. */
typedef struct {
    double *part[2 * FIRK_QUAD_SHIFTS];
} firk_quad_columns;

/* Builds a zeroed level for matrices of this pattern. False for lack of memory. */
bool firk_finest_init(firk_level *level, const firk_space *space, const firk_numbering *numbering,
                      const firk_pattern *pattern);

/*
 * Sets J or M to `scale` times a matrix whose pattern is part of the level's. Overwrites the
 * level's vectors. part->between may be NULL if no entry joins two nodes.
 */
void firk_finest_read(const firk_level *level, const firk_coupling *part,
                      const firk_numbering *numbering, const firk_pattern *pattern,
                      const double *values, double scale);

/* Whether any entry that is not zero joins two nodes. */
bool firk_joins_nodes(const firk_numbering *numbering, const firk_pattern *pattern,
                      const double *values);

/* b = scale columns, and columns = scale x. */
void firk_finest_load(const firk_level *level, const firk_numbering *numbering,
                      firk_quad_columns columns, double scale);
void firk_finest_store(const firk_level *level, const firk_numbering *numbering,
                       firk_quad_columns columns, double scale);

#endif
