/*
 * Supernodal factors in the order in which a solve reads them. A strip is up to FIRK_STRIP steps of
 * one supernode, and has the supernode's rows from its own first step on. For its row r and step c
 * the lower array holds L(r, c), and the upper one U(c, r), or 1 / U(c, c) if r is c.
 */
#ifndef FIRK_LINEAR_DIRECT_PANELS_H
#define FIRK_LINEAR_DIRECT_PANELS_H

#include "linear/direct/right_hand_sides.h"

enum {
    FIRK_STRIP = 4
};

typedef struct {
    const firk_tree *tree;
    size_t size; /* entries in each array */
    double *lower, *upper;
    firk_sides sides; /* through which they solve */
} firk_strips;

/* NULL for lack of memory. Freed with free. */
firk_strips *firk_strips_create(const firk_tree *tree, int parts);

/* Sets the costs of solves, and the memory of the strips. */
void firk_strips_price(const firk_tree *tree, firk_costs *costs);

/* Whether they solve one system with the group's matrix to a small backward error in every row. */
bool firk_strips_verify(firk_strips *strips, const firk_pencil *pencil, const firk_shifts *group);

#endif
