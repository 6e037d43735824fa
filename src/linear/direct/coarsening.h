/* Graphs whose vertices and edges stand for several of a finer graph. */
#ifndef FIRK_LINEAR_DIRECT_COARSENING_H
#define FIRK_LINEAR_DIRECT_COARSENING_H

#include "model/pattern.h"

typedef struct {
    firk_pattern edges;        /* symmetric, without the diagonal, in any order within a column */
    int *weight, *edge_weight; /* NULL for all 1 */
    int total;                 /* of the weights */
} firk_graph;

static inline int firk_weight(const firk_graph *graph, int v)
{
    return graph->weight ? graph->weight[v] : 1;
}

/*
 * Merges pairs of neighbours, of at most `heaviest` together; map[v] gets the vertex that v became.
 * False for lack of memory. firk_pattern_free on the edges frees the whole coarse graph.
 */
bool firk_coarsen(firk_graph *coarse, const firk_graph *fine, int heaviest, int *map);

#endif
