/* The levels for one pencil. Coarse ones are built when a shift first needs them. */
#ifndef FIRK_LINEAR_MULTIGRID_HIERARCHY_H
#define FIRK_LINEAR_MULTIGRID_HIERARCHY_H

#include "linear/linear.h"
#include "linear/multigrid/conversion.h"
#include "linear/multigrid/cycle.h"
#include "model/pencil.h"

enum {
    FIRK_MAX_LEVELS = 24
};

/*
 * Starts out zeroed. To stay within the range of single precision, the levels hold J / J_unit and
 * M / M_unit, and solve for x / x_unit. Its functions need firk_single_enter.
 */
typedef struct {
    const firk_model *model;
    const firk_pencil *pencil;
    const firk_pattern *M_pattern; /* with its values; NULL for the identity */
    const double *M;
    firk_numbering numbering;
    int *source; /* of the finest level's entries in the pencil */
    double J_unit, M_unit, x_unit;
    double sign; /* a further factor on J and M, as a residual may be f - M y' or M y' - f */
    double size; /* of J over M; infinite with a mass matrix, which may be small anywhere */

    firk_level levels[FIRK_MAX_LEVELS];
    int built;        /* the levels that exist, */
    int transported;  /* those whose entries between nodes are near enough to the latest J's, */
    int summed;       /* and those whose sums are the latest J's */
    bool is_complete; /* the last cannot be coarsened */
    bool is_aged;     /* the entries between nodes have changed since the aggregates were formed */
    float *transport; /* their size in each finest row, as the coarse levels know it */
    double drift; /* rises by the factor by which that changes, and to infinity with a new level */

    bool is_wary;     /* trusts the smoother alone on milder levels only */
    int depth;        /* the levels that the factored shifts use */
    firk_quad sigma;  /* those shifts, in the levels' units */
    double stiffness; /* the finest level's, over the least of them */
    double work;      /* all that it has done, in the units of firk_linear_costs */
} firk_hierarchy;

/* Those that return false do so for lack of memory. */
bool firk_hierarchy_init(firk_hierarchy *hierarchy, const firk_model *model,
                         const firk_pencil *pencil);
void firk_hierarchy_free(firk_hierarchy *hierarchy);

/* Takes the pencil's present J, for shifts near 1 / h and solutions near `tolerance`. */
bool firk_hierarchy_update(firk_hierarchy *hierarchy, double h, double tolerance);

/* Drops the coarse levels, so that they are built anew. */
void firk_hierarchy_prune(firk_hierarchy *hierarchy);

/* For up to four shifts. `plain` smooths by Gauss-Seidel, which is weaker than ILU but safer. */
bool firk_hierarchy_factor(firk_hierarchy *hierarchy, const firk_shifts *shifts, bool plain);

/* Solves by so many cycles. Returns what firk_finest_store does. */
double firk_hierarchy_solve(firk_hierarchy *hierarchy, const firk_traffic *traffic, int cycles);

/* The same from firk_cycle_input, which is lost, to the finest level's x. */
void firk_hierarchy_cycle(firk_hierarchy *hierarchy, int cycles);

#endif
