/*
 * The way into a linear solve and out of it, each in one pass over memory. A solver with a layout
 * of its own takes contiguous columns a tile at a time, which stays in the cache while it is
 * converted.
 */
#ifndef FIRK_BASE_MIXING_H
#define FIRK_BASE_MIXING_H

#include "base/vector.h"

#include <math.h>

/* The columns sum_j C_ij (x_j + b z_j), where z need not exist. */
typedef struct {
    firk_coefficients C;
    firk_block x;
    double b;
    firk_block z;
    firk_block scratch; /* as large as z, which it may be; may be overwritten */
} firk_source;

/* For a block v: out = C v. But with a D, square like C: out += C v and other += D v. */
typedef struct {
    firk_coefficients C;
    firk_block out;
    const double *D;
    firk_block other, weights;
} firk_sink;

/* sum_k factors_k v_k, where v_k is the k-th of so many sets of `count` columns. */
typedef struct {
    firk_block v;
    int count, sets;
    const double *factors;
} firk_blend;

/* out may be the first set. */
void firk_form_blend(const firk_space *space, firk_block out, const firk_blend *blend);

void firk_draw(const firk_space *space, firk_block out, const firk_source *source);

/* Returns the firk_norm of C in, or 0 without a D. */
double firk_pour(const firk_space *space, const firk_sink *sink, firk_block in);

/* The same for a blend, and a sink with a D. May overwrite blend->count columns of scratch. */
double firk_pour_blend(const firk_space *space, const firk_sink *sink, const firk_blend *blend,
                       firk_block scratch);

/* Column j of a tile starts at tile + j FIRK_TILE_ROWS. */
enum {
    FIRK_TILE_ROWS = 128
};

/* The same for so many rows from `first` on, in whole firk_lanes. The second returns a sum. */
void firk_draw_tile(const firk_space *space, double *tile, const firk_source *source, size_t first,
                    size_t rows);
double firk_pour_tile(const firk_space *space, const firk_sink *sink, const double *tile,
                      size_t first, size_t rows);

/* From the total of those sums. */
static inline double firk_poured_norm(const firk_space *space, const firk_sink *sink, double sum)
{
    return sqrt(sum * (1 / ((double)space->n * sink->C.rows))); /* the division need not wait */
}

#endif
