/*
 * Supernodal factors in the order in which a solve reads them. A strip is up to FIRK_STRIP steps of
 * one supernode, and has the supernode's rows from its own first step on. For its row r and step c
 * the lower array holds L(r, c), and the upper one U(c, r), or 1 / U(c, c) if r is c.
 */
#ifndef FIRK_LINEAR_STRIPS_H
#define FIRK_LINEAR_STRIPS_H

#include "linear/backend.h"

enum {
    FIRK_STRIP = 4
};

typedef struct {
    const firk_tree *tree;
    int parts;             /* 1 for real entries, 2 for pairs (re, im) */
    size_t size;           /* entries in each array */
    size_t *offset;        /* of each supernode in them */
    double *lower, *upper; /* start as zeros */
    double *x;             /* work space: eight numbers a step */
} firk_strips;

/* NULL for lack of memory. Freed with free. */
firk_strips *firk_strips_create(const firk_tree *tree, int parts);

/* Sets the costs of solves, and the memory of the strips. */
void firk_strips_price(const firk_tree *tree, firk_costs *costs);

/* The entry for a supernode's row r and step c, both counted from its first. */
static inline size_t firk_strips_entry(const firk_strips *strips, int node, int r, int c)
{
    const firk_supernode *at = &strips->tree->nodes[node];
    const size_t first = (size_t)c / FIRK_STRIP * FIRK_STRIP;
    const size_t width = at->width - first < FIRK_STRIP ? at->width - first : FIRK_STRIP;
    const size_t earlier = first * at->height - first * (first - FIRK_STRIP) / 2;

    return (strips->offset[node] + earlier + (r - first) * width + (c - first)) * strips->parts;
}

/* As a back end's. */
void firk_strips_solve(firk_strips *strips, double *r, size_t stride);
void firk_strips_solve_real(firk_strips *strips, int count, double *r, size_t stride);

/* Whether they solve one system with the group's matrix to a small backward error in every row. */
bool firk_strips_verify(firk_strips *strips, const firk_pencil *pencil, const firk_shifts *group);

/* 1 / z, for one entry that is not zero. */
void firk_invert_entry(int parts, double *inverse, const double *z);

#endif
