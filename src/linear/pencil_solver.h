/*
 * The solvers that work on a stored pencil and take complex shifts: factors, multigrid and plain
 * iteration. Under linear=auto they hand the work to each other in the course of a run.
 */
#ifndef FIRK_LINEAR_PENCIL_SOLVER_H
#define FIRK_LINEAR_PENCIL_SOLVER_H

#include "linear/contest.h"
#include "linear/direct/regularity.h"
#include "linear/multigrid/multigrid.h"
#include "linear/operations.h"
#include "linear/plain.h"

/* Starts out zeroed, but for the context. */
typedef struct {
    firk_linear_context *context;
    firk_multigrid *multigrid; /* serves if it exists, */
    firk_plain plain;          /* or else this, at the shifts that it has taken on, */
    firk_direct *direct;       /* or else this, which keeps its analysis while it waits */
    firk_regularity regularity;
    firk_contest contest;
    bool has_had_multigrid;
    int columns; /* of the factored shifts */
} firk_pencil_solver;

/* Chooses for the pencil's pattern. May return FIRK_TOO_LARGE. */
firk_status firk_pencil_solver_start(firk_pencil_solver *self);

/* Leaves it as it started out. */
void firk_pencil_solver_stop(firk_pencil_solver *self);

static inline bool firk_pencil_solver_is_started(const firk_pencil_solver *self)
{
    return self->multigrid || self->direct;
}

/* Whether firk_pencil_solver_pass may be called. */
static inline bool firk_pencil_solver_takes_tiles(const firk_pencil_solver *self)
{
    return self->multigrid && firk_multigrid_takes_tiles(self->multigrid);
}

/* The rest are as their namesakes in linear.h. The first may stop it. */
void firk_pencil_solver_reset(firk_pencil_solver *self);
void firk_pencil_solver_estimate_costs(const firk_pencil_solver *self, int stages, bool split,
                                       firk_linear_costs *costs);
firk_status firk_pencil_solver_update(firk_pencil_solver *self, const firk_point *point,
                                      bool recheck, bool *factors_lost);
firk_status firk_pencil_solver_factor(firk_pencil_solver *self, const firk_shifts *shifts);
firk_status firk_pencil_solver_solve(firk_pencil_solver *self, firk_block r, bool roughly);
double firk_pencil_solver_pass(firk_pencil_solver *self, const firk_passage *way);
firk_status firk_pencil_solver_solve_real(firk_pencil_solver *self, int count, firk_block r,
                                          const firk_accuracy *accuracy);

#endif
