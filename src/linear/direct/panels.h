/*
 * Supernodal factors in the order in which a solve reads them. A panel is up to FIRK_PANEL steps of
 * one supernode, and has the supernode's rows from its own first step on. For its row r and step c
 * the lower array holds L(r, c), and the upper one U(c, r), or 1 / U(c, c) if r is c.
 */
#ifndef FIRK_LINEAR_DIRECT_PANELS_H
#define FIRK_LINEAR_DIRECT_PANELS_H

#include "linear/direct/right_hand_sides.h"

enum {
    FIRK_PANEL = 4
};

typedef struct {
    const firk_tree *tree;
    size_t size; /* entries in each array */
    double *lower, *upper;
    firk_triangular triangular; /* through which they solve */
} firk_panels;

/* NULL for lack of memory. Freed with free. */
firk_panels *firk_panels_create(const firk_tree *tree, int parts);

/* Sets the costs of solves, and the memory of the panels. */
void firk_panels_estimate_costs(const firk_tree *tree, firk_costs *costs);

/* Whether they solve one system with the group's matrix to a small backward error in every row. */
bool firk_panels_verify(firk_panels *panels, const firk_pencil *pencil, const firk_shifts *group);

#endif
