/* Heavy-edge matching: edges that stand for many are hidden first, so that few remain to be cut. */
#include "linear/direct/coarsening.h"

#include "model/probe.h"

#include <stdlib.h>

static int edge_weight(const firk_graph *graph, int p)
{
    return graph->edge_weight ? graph->edge_weight[p] : 1;
}

/* Fisher and Yates's shuffle, from fixed numbers. In their given order, grids coarsen to strips. */
static void shuffle(int n, int *order)
{
    for (int k = 0; k < n; k++) {
        const int place = (int)((firk_probe_scatter(k) - 1) * (k + 1));

        order[k] = k;
        order[k] = order[place];
        order[place] = k;
    }
}

/* The free neighbour along the heaviest edge, or v itself. */
static int best_mate(const firk_graph *graph, int v, int heaviest, const int *mate)
{
    const firk_pattern *edges = &graph->edges;
    const int allowed = heaviest - firk_weight(graph, v);
    int best = v;
    int best_edge = 0;

    for (int p = edges->start[v]; p < edges->start[v + 1]; p++) {
        const int u = edges->row[p];

        if (mate[u] < 0 && edge_weight(graph, p) > best_edge && firk_weight(graph, u) <= allowed) {
            best = u;
            best_edge = edge_weight(graph, p);
        }
    }
    return best;
}

/* Returns the number of coarse vertices, which keep the order of the fine ones. */
static int match(const firk_graph *graph, int heaviest, int *mate, int *map)
{
    const int n = graph->edges.n;
    int count = 0;

    shuffle(n, map);
    for (int v = 0; v < n; v++)
        mate[v] = -1;
    for (int k = 0; k < n; k++) {
        const int v = map[k];

        if (mate[v] < 0) {
            mate[v] = best_mate(graph, v, heaviest, mate);
            mate[mate[v]] = v;
        }
    }
    for (int v = 0; v < n; v++)
        if (v <= mate[v])
            map[v] = map[mate[v]] = count++;
    return count;
}

/* Adds v to its coarse vertex, which is the last. place[u] is 1 + where u was last listed. */
static void absorb(firk_graph *coarse, const firk_graph *fine, int v, const int *map, int *place)
{
    const int c = map[v];
    int *start = coarse->edges.start;

    coarse->weight[c] += firk_weight(fine, v);
    for (int p = fine->edges.start[v]; p < fine->edges.start[v + 1]; p++) {
        const int u = map[fine->edges.row[p]];

        if (u == c)
            continue;
        if (place[u] <= start[c]) {
            coarse->edges.row[start[c + 1]] = u;
            place[u] = ++start[c + 1];
        }
        coarse->edge_weight[place[u] - 1] += edge_weight(fine, p);
    }
}

bool firk_coarsen(firk_graph *coarse, const firk_graph *fine, int heaviest, int *map)
{
    const size_t size = (size_t)firk_pattern_size(&fine->edges);
    int *mate = calloc(2 * (size_t)fine->edges.n, sizeof *mate);

    if (!mate)
        return false;

    const int n = match(fine, heaviest, mate, map);
    int *start = calloc(2 * ((size_t)n + size) + 1, sizeof *start);

    if (start) {
        int *weight = start + n + 1;

        *coarse = (firk_graph){{n, start, weight + n}, weight, weight + n + size, fine->total};
    }
    for (int v = 0; start && v < fine->edges.n; v++) {
        if (v > mate[v])
            continue;
        start[map[v] + 1] = start[map[v]];
        absorb(coarse, fine, v, map, mate + fine->edges.n);
        if (v < mate[v])
            absorb(coarse, fine, mate[v], map, mate + fine->edges.n);
    }
    free(mate);
    return start != NULL;
}
