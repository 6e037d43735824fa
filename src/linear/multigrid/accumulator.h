/* Sums the terms of one sparse row, in time that does not depend on its length (Gustavson). */
#ifndef FIRK_LINEAR_MULTIGRID_ACCUMULATOR_H
#define FIRK_LINEAR_MULTIGRID_ACCUMULATOR_H

#include "linear/multigrid/level.h"

#include <string.h>

typedef struct {
    float sum;
    int listed;
} firk_slot;

/* Between rows, all slots are zero. */
typedef struct {
    firk_slot *slot;
    int *touched, count;
} firk_accumulator;

/* For up to n columns, in the memory of a level's vector of that length. */
static inline firk_accumulator firk_accumulator_in(firk_quad *vector, int n)
{
    firk_slot *slot = memset(vector, 0, (size_t)n * sizeof *slot);

    return (firk_accumulator){slot, (int *)(slot + n), 0};
}

/* Has no branch, which the processor could not predict. */
FIRK_INLINE void firk_accumulate(firk_accumulator *row, int column, float term)
{
    firk_slot *slot = &row->slot[column];

    row->touched[row->count] = column;
    row->count += !slot->listed;
    slot->listed = 1;
    slot->sum += term;
}

/* Returns the sum in a column, and clears it. */
FIRK_INLINE float firk_take_sum(firk_accumulator *row, int column)
{
    const float sum = row->slot[column].sum;

    row->slot[column] = (firk_slot){0};
    return sum;
}

/* Makes the sums row i of a matrix, whose earlier rows are complete. */
FIRK_INLINE void firk_append_row(firk_rows *rows, int i, firk_accumulator *row)
{
    int p = rows->start[i];

    for (int k = 0; k < row->count; k++, p++) {
        rows->column[p] = row->touched[k];
        rows->value[p] = firk_take_sum(row, row->touched[k]);
    }
    rows->start[i + 1] = p;
    row->count = 0;
}

#endif
