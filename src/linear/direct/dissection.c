/*
 * Nested dissection (George 1973): a separator is eliminated after the two parts that it leaves,
 * and those are cut in turn. CAMD then orders by minimum degree under these constraints.
 *
 * METIS would do the same, but while it runs it replaces the process's handlers of SIGTERM and
 * SIGABRT, and it draws from rand(). No caller can hide that from the other threads of a program.
 */
#include "linear/direct/ordering.h"
#include "linear/direct/separator.h"

#include <camd.h>

#include <stdlib.h>

enum {
    /* On so few vertices, minimum degree does as well as further cuts. */
    LEAF = 120,
    /* Balanced cuts reach the leaves of any graph sooner. Below LEAF, as CAMD asks. */
    DEEPEST = 40
};

/* Copies one part, with the unknowns that its vertices stand for. `number` is work space. */
static bool extract(firk_pattern *part, int *part_unknowns, const firk_pattern *graph,
                    const int *unknowns, const int *where, int which, int *number)
{
    firk_error error;
    int n = 0, edges = 0;

    for (int v = 0; v < graph->n; v++)
        if (where[v] == which) {
            part_unknowns[n] = unknowns[v];
            number[v] = n++;
            edges += graph->start[v + 1] - graph->start[v];
        }
    if (firk_pattern_allocate(part, n, edges, &error) != FIRK_OK)
        return false;
    for (int v = 0, q = 0; v < graph->n; v++) {
        if (where[v] != which)
            continue;
        for (int p = graph->start[v]; p < graph->start[v + 1]; p++)
            if (where[graph->row[p]] == which)
                part->row[q++] = number[graph->row[p]];
        part->start[number[v] + 1] = q;
    }
    return true;
}

/* Gives the separator's unknowns this stage of the elimination, and later cuts earlier ones. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool dissect(const firk_pattern *graph, const int *unknowns, int stage, int *stages)
{
    const size_t n = (size_t)graph->n;

    if (n <= LEAF || stage == 0)
        return true;

    int *where = calloc(3 * n, sizeof *where);
    bool enough = where && firk_find_separator(graph, where);

    for (size_t v = 0; enough && v < n; v++)
        if (where[v] == FIRK_SEPARATOR)
            stages[unknowns[v]] = stage;
    for (int which = FIRK_PART_0; enough && which <= FIRK_PART_1; which++) {
        firk_pattern part = {0};

        enough = extract(&part, where + n, graph, unknowns, where, which, where + 2 * n) &&
                 dissect(&part, where + n, stage - 1, stages);
        firk_pattern_free(&part);
    }
    free(where);
    return enough;
}

bool firk_order_dissection(firk_order *order, const firk_pattern *graph)
{
    int *stages = calloc((size_t)graph->n, sizeof *stages);

    order->pivot = calloc((size_t)graph->n, sizeof *order->pivot);
    for (int v = 0; order->pivot && v < graph->n; v++)
        order->pivot[v] = v;

    const bool enough =
        stages && order->pivot && dissect(graph, order->pivot, DEEPEST, stages) &&
        camd_order(graph->n, graph->start, graph->row, order->pivot, NULL, NULL, stages) >= CAMD_OK;

    free(stages);
    return enough;
}
