/*
 * The supernodes of an elimination along the diagonal of A + A': runs of steps that share their
 * rows, and so form dense blocks of L and U. Rows and columns here are numbered by step.
 */
#ifndef FIRK_LINEAR_DIRECT_ELIMINATION_TREE_H
#define FIRK_LINEAR_DIRECT_ELIMINATION_TREE_H

#include "linear/direct/ordering.h"

typedef struct {
    int first, width; /* its steps */
    int height;       /* its rows, which start with its own steps and increase */
    int children;     /* the supernodes whose first row beyond their own is one of its steps */
    size_t rows;      /* where they are in the tree's list */
} firk_supernode;

/* Supernodes are in postorder. */
typedef struct {
    int n, count;
    int *pivot, *rank; /* the unknown of each step, and the step of each unknown */
    firk_supernode *nodes;
    int *rows;
    double fill, flops; /* with the zeros that the dense blocks hold */
} firk_tree;

/* Builds a zeroed tree on an order, which it may rearrange without changing the fill. */
bool firk_tree_init(firk_tree *tree, const firk_pattern *graph, const int *pivot);

/* Accepts a zeroed or half-built tree. */
void firk_tree_free(firk_tree *tree);

#endif
