/* Approximate solves with sigma M - J by algebraic multigrid. Each is as its namesake in linear.h.
 */
#ifndef FIRK_LINEAR_MULTIGRID_MULTIGRID_H
#define FIRK_LINEAR_MULTIGRID_MULTIGRID_H

#include "linear/linear.h"
#include "model/pencil.h"

typedef struct firk_multigrid firk_multigrid;

/* Borrows both. The pencil's values may change, but not its pattern. It may omit the identity. */
firk_status firk_multigrid_create(firk_multigrid **multigrid, firk_model *model,
                                  const firk_pencil *pencil);
void firk_multigrid_destroy(firk_multigrid *multigrid);

firk_status firk_multigrid_update(firk_multigrid *multigrid, const firk_point *point, bool recheck);

/* FIRK_RETRY if its cycles converge too slowly at these shifts to be trusted. */
firk_status firk_multigrid_factor(firk_multigrid *multigrid, const firk_shifts *shifts);

/* A fixed linear map, which leaves a small share of any error. */
firk_status firk_multigrid_solve(firk_multigrid *multigrid, firk_block r, bool roughly);

/* The same without a stop in the work block, where it takes tiles. Returns what firk_pour would. */
bool firk_multigrid_takes_tiles(const firk_multigrid *multigrid);
double firk_multigrid_pass(firk_multigrid *multigrid, const firk_passage *way);

/* GMRES, with a cycle as its preconditioner. */
firk_status firk_multigrid_solve_real(firk_multigrid *multigrid, int count, firk_block r,
                                      const firk_accuracy *accuracy);

/* Adds its part to the cost of a Jacobian, and sets those of factor and solve. */
void firk_multigrid_estimate_costs(const firk_multigrid *multigrid, int stages, bool split,
                                   firk_linear_costs *costs);

/* All that it has done so far, in the units of firk_linear_costs. */
double firk_multigrid_work(const firk_multigrid *multigrid);

#endif
