/* The way between the user's vectors, in double precision, and the finest level's quads. */
#ifndef FIRK_LINEAR_MULTIGRID_CONVERSION_H
#define FIRK_LINEAR_MULTIGRID_CONVERSION_H

#include "linear/linear.h"
#include "linear/multigrid/level.h"
#include "linear/multigrid/numbering.h"

/* Right-hand sides and their solutions, for up to four shifts. */
typedef struct {
    const firk_shifts *shifts;
    const firk_passage *way; /* which they take, a tile at a time; or if this is NULL, */
    firk_block columns;      /* where they stand */
} firk_traffic;

/* out = scale times the right-hand sides. */
void firk_finest_load(const firk_level *level, const firk_numbering *numbering,
                      const firk_traffic *traffic, double scale, firk_quad *out);

/* The solutions are scale x. Returns what firk_pour would, or 0 if they are not poured. */
double firk_finest_store(const firk_level *level, const firk_numbering *numbering,
                         const firk_traffic *traffic, double scale);

#endif
