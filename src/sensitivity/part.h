/* Vectors that are integrated along with the state, with their tolerances and interpolants. */
#ifndef FIRK_SENSITIVITY_PART_H
#define FIRK_SENSITIVITY_PART_H

#include "solver/solver.h"

#include <math.h>

typedef struct {
    firk_block value;      /* at the end of the last step; owns the next four */
    firk_block weights;    /* for the try in hand */
    firk_block x;          /* its slopes times h, one for each stage, and two spare columns */
    firk_interpolant last; /* of degree 0 until a step has been taken */
    firk_block end_slope;  /* its last stage's, if that is at its end */
    bool has_end_slope, began_at_zero;

    double rtol, atol; /* both 0, and no vector, for the default */
    firk_block atols;  /* if it exists */
} firk_member;

/* Starts out zeroed, which is a part that does not exist. */
typedef struct {
    const firk_space *space;
    int count;
    firk_member *members;
    long counts[FIRK_COUNTS];
} firk_part_state;

/* `count` vectors of zeros. Leaves the part zeroed if it fails. */
firk_status firk_part_init(firk_part_state *part, const firk_space *space, int count,
                           firk_error *error);
void firk_part_free(firk_part_state *part);

/* Moves to the end of a step with the slopes in x. */
void firk_part_accept(firk_part_state *part, const firk_scheme *scheme, double t_end, double h);

/* Moves back to a time in the last step, and forgets that step. */
void firk_part_rewind(firk_part_state *part, double t);

/* out = a derivative, or the value, of a member at a time in the last step. */
void firk_member_at(const firk_member *member, const firk_space *space, double t, int derivative,
                    firk_block out);

static inline bool firk_has_own_tolerances(const firk_member *member)
{
    return member->rtol > 0 || member->atol > 0 || firk_block_exists(member->atols);
}

/* out = rtol |v| + atol + atols, by the member's own tolerances. out may be v. */
void firk_member_allowance(const firk_member *member, const firk_space *space, firk_block v,
                           firk_block out);

/* The largest magnitude in one column. */
static inline double firk_max_norm(const firk_space *space, firk_block v)
{
    if (v.vectors)
        return N_VMaxNorm(v.vectors[0]);
    double largest = 0;
    for (sunindextype i = 0; v.data && i < space->n; i++)
        largest = firk_max(largest, fabs(v.data[i]));
    return largest;
}

/* v += c in every entry of one column. */
void firk_add_constant(const firk_space *space, firk_block v, double c);

/* Arrays of N_Vector through which a callback sees one column of each of several blocks. */
typedef struct {
    const firk_space *space;
    int count;
    N_Vector *vectors;
} firk_views;

/* Leaves what firk_views_free accepts if it fails. */
firk_status firk_views_init(firk_views *views, const firk_space *space, int count,
                            firk_error *error);
void firk_views_free(firk_views *views);

static inline void firk_views_show(const firk_views *views, int k, firk_block column)
{
    if (column.vectors)
        views->vectors[k] = column.vectors[0];
    else if (views->space->serial)
        NV_DATA_S(views->vectors[k]) = column.data;
    else
        N_VSetArrayPointer(column.data, views->vectors[k]);
}

#endif
