/*
 * The multilevel method (Hendrickson and Rothberg; Karypis and Kumar): coarsen the graph, cut the
 * coarsest, and on each level on the way back improve the separator by Fiduccia-Mattheyses passes.
 */
#include "linear/direct/separator.h"

#include "linear/direct/coarsening.h"

#include <stdlib.h>
#include <string.h>

/* The most that one part may hold. Some slack buys smaller separators, which matter more. */
static const double largest_share = 0.65;

enum {
    /* Few enough vertices to cut several times over, and enough to keep the shape of the graph. */
    COARSEST = 100,
    TRIES = 4,
    /* A pass climbs out of a local minimum for this many times the separator's vertices. */
    CLIMB = 8
};

/* A vertex left the separator, or came into it from the shrinking part. */
typedef struct {
    int vertex, from;
} change;

typedef struct {
    const firk_graph *graph;
    int *where;
    int weights[3]; /* of the two parts and the separator */

    /* The separator as a heap, by what it would lose if the vertex joined the growing part. */
    int count;
    int *heap, *position, *gain;

    int changes;
    change *log; /* of this pass, in which a vertex moves twice at most */
} cut;

static void place_in_heap(cut *c, int v, int k)
{
    c->heap[k] = v;
    c->position[v] = k;
}

static void sift_up(cut *c, int v, int k)
{
    for (; k > 0 && c->gain[c->heap[(k - 1) / 2]] < c->gain[v]; k = (k - 1) / 2)
        place_in_heap(c, c->heap[(k - 1) / 2], k);
    place_in_heap(c, v, k);
}

static int pop(cut *c)
{
    const int top = c->heap[0];
    const int last = c->heap[--c->count];
    int k = 0;

    for (int child = 1; child < c->count; k = child, child = 2 * k + 1) {
        child += child + 1 < c->count && c->gain[c->heap[child + 1]] > c->gain[c->heap[child]];
        if (c->gain[c->heap[child]] <= c->gain[last])
            break;
        place_in_heap(c, c->heap[child], k);
    }
    place_in_heap(c, last, k);
    return top;
}

/* If v left the separator, its neighbours in the shrinking part would have to take its place. */
static void push(cut *c, int v, int shrinking)
{
    const firk_pattern *edges = &c->graph->edges;

    c->gain[v] = firk_weight(c->graph, v);
    for (int p = edges->start[v]; p < edges->start[v + 1]; p++)
        if (c->where[edges->row[p]] == shrinking)
            c->gain[v] -= firk_weight(c->graph, edges->row[p]);
    sift_up(c, v, c->count++);
}

static void assign(cut *c, int v, int to)
{
    c->weights[c->where[v]] -= firk_weight(c->graph, v);
    c->weights[to] += firk_weight(c->graph, v);
    c->where[v] = to;
}

static void move(cut *c, int v, int to)
{
    c->log[c->changes++] = (change){v, c->where[v]};
    assign(c, v, to);
}

static void join_separator(cut *c, int v, int shrinking)
{
    const firk_pattern *edges = &c->graph->edges;

    move(c, v, FIRK_SEPARATOR);
    for (int p = edges->start[v]; p < edges->start[v + 1]; p++) {
        const int u = edges->row[p];

        if (c->where[u] == FIRK_SEPARATOR) {
            c->gain[u] += firk_weight(c->graph, v);
            sift_up(c, u, c->position[u]);
        }
    }
    push(c, v, shrinking);
}

/* The weight of the separator; imbalance breaks ties. */
static double cost(const cut *c)
{
    return c->weights[FIRK_SEPARATOR] +
           abs(c->weights[0] - c->weights[1]) / (c->graph->total + 1.0);
}

/* Pushes the separator into one part, best vertex first, and keeps the best state on the way. */
static bool improve(cut *c, int growing)
{
    const firk_pattern *edges = &c->graph->edges;
    const int shrinking = !growing;
    double least = cost(c);
    int best = 0;

    c->count = c->changes = 0;
    for (int v = 0; v < edges->n; v++)
        if (c->where[v] == FIRK_SEPARATOR)
            push(c, v, shrinking);
    for (int left = CLIMB * c->count; c->count > 0 && left > 0; left--) {
        const int v = pop(c);

        if (c->weights[growing] + firk_weight(c->graph, v) > largest_share * c->graph->total)
            break;
        move(c, v, growing);
        for (int p = edges->start[v]; p < edges->start[v + 1]; p++)
            if (c->where[edges->row[p]] == shrinking)
                join_separator(c, edges->row[p], shrinking);
        if (cost(c) < least) {
            least = cost(c);
            best = c->changes;
            left = CLIMB * c->count + 1;
        }
    }
    for (; c->changes > best; c->changes--)
        assign(c, c->log[c->changes - 1].vertex, c->log[c->changes - 1].from);
    return best > 0;
}

/* The smaller part grows first, and then each in turn until neither gains. */
static void refine(cut *c, const firk_graph *graph, int *where)
{
    c->graph = graph;
    c->where = where;
    memset(c->weights, 0, sizeof c->weights);
    for (int v = 0; v < graph->edges.n; v++)
        c->weights[where[v]] += firk_weight(graph, v);
    for (int growing = c->weights[1] < c->weights[0], idle = 0; idle < 2; growing = !growing)
        idle = improve(c, growing) ? 0 : idle + 1;
}

/* A breadth-first search from the seed fills part 0, and its frontier is the separator. */
static void grow(const firk_graph *graph, int seed, int *where, int *queue)
{
    const firk_pattern *edges = &graph->edges;
    int reached = 0, filled = 0;

    for (int v = 0; v < edges->n; v++)
        where[v] = FIRK_PART_1;
    for (int head = 0, tail = 0; filled < graph->total - reached; head++) {
        if (head == tail) { /* on to another component */
            while (where[seed] != FIRK_PART_1)
                seed = (seed + 1) % edges->n;
            queue[tail++] = seed;
            reached += firk_weight(graph, seed);
        }

        const int v = queue[head];

        where[v] = FIRK_PART_0;
        filled += firk_weight(graph, v);
        for (int p = edges->start[v]; p < edges->start[v + 1]; p++)
            if (where[edges->row[p]] == FIRK_PART_1) {
                where[queue[tail++] = edges->row[p]] = FIRK_SEPARATOR;
                reached += firk_weight(graph, edges->row[p]);
            }
    }
}

static void cut_coarsest(cut *c, const firk_graph *graph, int *where, int *trial)
{
    const size_t n = (size_t)graph->edges.n;
    double least = graph->total + 1.0;

    for (size_t k = 0; k < TRIES; k++) {
        grow(graph, (int)(k * n / TRIES), trial, c->heap);
        refine(c, graph, trial);
        if (cost(c) < least) {
            least = cost(c);
            memcpy(where, trial, n * sizeof *where);
        }
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): each level has a tenth fewer vertices, or is the last. */
static bool cut_graph(cut *c, const firk_graph *graph, int *where)
{
    const int n = graph->edges.n;
    int *map = calloc(2 * (size_t)n, sizeof *map);
    firk_graph coarse = {0};
    bool enough =
        map && (n <= COARSEST || firk_coarsen(&coarse, graph, 2 * (graph->total / COARSEST), map));

    if (enough && (n <= COARSEST || coarse.edges.n > n - n / 10)) {
        cut_coarsest(c, graph, where, map);
    } else if (enough && (enough = cut_graph(c, &coarse, map + n))) {
        for (int v = 0; v < n; v++)
            where[v] = map[n + map[v]];
        refine(c, graph, where);
    }
    firk_pattern_free(&coarse.edges);
    free(map);
    return enough;
}

bool firk_find_separator(const firk_pattern *graph, int *where)
{
    const size_t n = (size_t)graph->n;
    int *work = calloc(3 * n, sizeof *work);
    change *log = calloc(2 * n, sizeof *log);
    const bool enough =
        work && log &&
        cut_graph(&(cut){.heap = work, .position = work + n, .gain = work + 2 * n, .log = log},
                  &(firk_graph){.edges = *graph, .total = graph->n}, where);

    free(work);
    free(log);
    return enough;
}
