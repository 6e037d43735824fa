/*
 * Supernodal factors in the order in which a solve reads them. A panel is up to FIRK_PANEL steps of
 * one supernode, and has the supernode's rows from its own first step on. For its row r and step c
 * the lower array holds L(r, c), and the upper one U(c, r), or 1 / U(c, c) if r is c.
 */
#ifndef FIRK_LINEAR_DIRECT_PANELS_H
#define FIRK_LINEAR_DIRECT_PANELS_H

#include "linear/direct/branches.h"
#include "linear/direct/right_hand_sides.h"

typedef struct {
    const firk_tree *tree;
    const firk_branches *branches;
    void *lower, *upper; /* of floats or doubles, as `triangular` says */
    double *spare; /* FIRK_LANES numbers for each unknown, which a solve for one column leaves */
    firk_triangular triangular; /* through which they solve */
} firk_panels;

/* NULL for lack of memory. Freed with free. */
firk_panels *firk_panels_create(const firk_tree *tree, const firk_branches *branches, int parts,
                                bool single);

/* Sets the costs of solves, and the memory of the panels. */
void firk_panels_estimate_costs(const firk_tree *tree, const firk_branches *branches,
                                firk_costs *costs);

#endif
