/*
 * On a step that is not stiff, the iteration v = (r + J v) / sigma solves with sigma I - J in a few
 * products, and so needs no factors.
 */
#ifndef FIRK_LINEAR_PLAIN_H
#define FIRK_LINEAR_PLAIN_H

#include "linear/linear.h"
#include "model/pencil.h"

/* Starts out zeroed. */
typedef struct {
    const firk_pencil *pencil; /* NULL before the first update */
    double size;               /* of J, in a weighted norm */
    firk_shifts shifts;        /* none unless it serves */
    double rate;               /* a bound on the share of an error that an iteration leaves */
    firk_block work;
} firk_plain;

void firk_plain_free(firk_plain *plain);

/* Takes the pencil's present J, and ends its service. */
firk_status firk_plain_update(firk_plain *plain, firk_model *model, const firk_pencil *pencil,
                              firk_block weights);

/* Takes on these shifts if it converges quickly at them, and a step costs less than with factors.
 */
bool firk_plain_offer(firk_plain *plain, const firk_shifts *shifts,
                      const firk_linear_costs *of_factors);

static inline bool firk_plain_serves(const firk_plain *plain)
{
    return plain->shifts.count > 0;
}

/* These are as their namesakes in linear.h. The first leaves a few hundredths of an error. */
void firk_plain_solve(const firk_plain *plain, const firk_space *space, firk_block r);
void firk_plain_solve_real(const firk_plain *plain, const firk_space *space, int count,
                           firk_block r, const firk_accuracy *accuracy);

#endif
