/* The way between the user's vectors, in double precision, and the finest level's quads. */
#ifndef FIRK_LINEAR_MULTIGRID_CONVERSION_H
#define FIRK_LINEAR_MULTIGRID_CONVERSION_H

#include "linear/multigrid/level.h"
#include "linear/multigrid/numbering.h"

/* The columns that hold the real and imaginary part for each shift, in turn. NULL stands for 0. */
typedef struct {
    double *part[2 * FIRK_QUAD_SHIFTS];
} firk_quad_columns;

/* b = scale columns, and columns = scale x. */
void firk_finest_load(const firk_level *level, const firk_numbering *numbering,
                      firk_quad_columns columns, double scale);
void firk_finest_store(const firk_level *level, const firk_numbering *numbering,
                       firk_quad_columns columns, double scale);

#endif
