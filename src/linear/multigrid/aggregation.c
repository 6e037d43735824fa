/*
 * Smoothed aggregation (Vanek, Mandel and Brezina 1996). An aggregate is a node with its strong
 * neighbours, and P0 is constant on each. With the strong part F of the transport, of diagonal -D,
 *
 *     P = (I + omega inv(D) F) P0,    R = P0' W (I + omega F inv(D)).
 *
 * For diffusion, the weights W make W F symmetric, and R is P' W. For advection W is I, and R keeps
 * the coarse operator upwind (Sala and Tuminaro 2008). A row of P keeps its largest four entries.
 */
#include "linear/multigrid/aggregation.h"

#include "base/pages.h"
#include "linear/multigrid/accumulator.h"
#include "linear/multigrid/balance.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

/* A link is strong beside the strongest of its two nodes. Stretched bilinear elements give 1/4. */
static const float strength = 0.27F;

/* 4/3 over the spectral radius of inv(D) F, which is at most 2. */
static const float omega = 2.0F / 3;

/* A level with more than this share of the nodes would cost more than it gains. */
static const double largest_share = 0.7;

enum {
    FREE = -1,
    FIXED = -2
};

typedef struct {
    int nodes, count;
    int half, coarse_half; /* the nodes of the first half, and the aggregates that grew there */
    firk_rows links; /* between nodes, summed over the species; diffusion makes them positive */
    float *weight;
    float *scale;      /* the root of each node's strongest link, times its weight */
    float *diagonal;   /* the sum of its strong links */
    int *owner;        /* its aggregate, FREE or FIXED */
    int *first, *next; /* the members of each aggregate, as lists that end with FREE */
} graph;

static bool sum_species(firk_rows *links, const firk_level *level)
{
    const int species = level->species;
    firk_accumulator row = firk_accumulator_in(level->b, level->nodes);

    if (!firk_rows_init(links, level->nodes, (size_t)level->start[level->n]))
        return false;
    for (int i = 0; i < level->n; i++) {
        for (int p = level->start[i]; p < level->start[i + 1]; p++)
            if ((level->column[p] - i) % species == 0)
                firk_accumulate(&row, level->column[p] / species, level->J.between[p]);
        if ((i + 1) % species == 0)
            firk_append_row(links, i / species, &row);
    }
    return true;
}

FIRK_INLINE bool is_strong(const graph *g, int i, int p)
{
    const int j = g->links.column[p];

    return g->weight[i] * g->links.value[p] > strength * g->scale[i] * g->scale[j] &&
           g->owner[j] != FIXED;
}

/* Returns whether any node is fixed. */
static bool weigh_links(graph *g)
{
    const firk_rows *links = &g->links;
    bool any_fixed = false;

    for (int i = 0; i < g->nodes; i++) {
        float strongest = 0;
        bool linked = false;

        for (int p = links->start[i]; p < links->start[i + 1]; p++) {
            strongest = links->value[p] > strongest ? links->value[p] : strongest;
            linked |= links->value[p] != 0;
        }
        g->scale[i] = sqrtf(g->weight[i] * strongest);
        g->owner[i] = linked ? FREE : FIXED;
        any_fixed |= !linked;
    }
    for (int i = 0; i < g->nodes; i++) {
        float sum = 0;

        for (int p = links->start[i]; p < links->start[i + 1]; p++)
            sum += is_strong(g, i, p) ? links->value[p] : 0;
        g->diagonal[i] = sum;
    }
    return any_fixed;
}

static bool is_root(const graph *g, int i)
{
    if (g->owner[i] != FREE || g->diagonal[i] == 0)
        return false;
    for (int p = g->links.start[i]; p < g->links.start[i + 1]; p++)
        if (g->owner[g->links.column[p]] != FREE && is_strong(g, i, p))
            return false;
    return true;
}

/* The aggregate at the end of the node's strongest link to any, or FREE. */
static int nearest_aggregate(const graph *g, int i)
{
    int nearest = FREE;
    float strongest = 0;

    for (int p = g->links.start[i]; p < g->links.start[i + 1]; p++)
        if (g->owner[g->links.column[p]] >= 0 && g->links.value[p] > strongest) {
            strongest = g->links.value[p];
            nearest = g->owner[g->links.column[p]];
        }
    return nearest;
}

static void form_aggregates(graph *g)
{
    for (int i = 0; i < g->nodes; i++) {
        if (!is_root(g, i))
            continue;
        for (int p = g->links.start[i]; p < g->links.start[i + 1]; p++)
            if (is_strong(g, i, p))
                g->owner[g->links.column[p]] = g->count;
        g->owner[i] = g->count++;
        g->coarse_half += i < g->half;
    }
    /* The rest choose all at once, so that no aggregate grows a tail. */
    for (int i = 0; i < g->nodes; i++)
        g->next[i] = g->owner[i] == FREE ? nearest_aggregate(g, i) : g->owner[i];
    for (int i = 0; i < g->nodes; i++)
        g->owner[i] = g->next[i];
    for (int i = 0; i < g->nodes; i++) {
        if (g->owner[i] == FREE)
            g->owner[i] = nearest_aggregate(g, i);
        if (g->owner[i] == FREE)
            g->owner[i] = g->count++;
    }
}

static void list_members(graph *g)
{
    for (int k = 0; k < g->count; k++)
        g->first[k] = FREE;
    for (int i = g->nodes - 1; i >= 0; i--)
        if (g->owner[i] != FIXED) {
            g->next[i] = g->first[g->owner[i]];
            g->first[g->owner[i]] = i;
        }
}

FIRK_INLINE float own_share(const graph *g, int i)
{
    return g->diagonal[i] > 0 ? 1 - omega : 1;
}

/* Keeps the first sum and the largest of the others, which take on the rest. Uses up the row. */
static firk_parents choose_parents(firk_accumulator *row)
{
    const int own = row->touched[0];
    firk_parents P = {{own, own, own, own}, {firk_take_sum(row, own)}};
    float total = 0;

    for (int k = 1; k < row->count; k++) {
        const float weight = firk_take_sum(row, row->touched[k]);
        int least = k;

        total += weight;
        if (k >= FIRK_GROUP) {
            least = P.weight[1] < P.weight[2] ? 1 : 2;
            least = P.weight[least] < P.weight[3] ? least : 3;
        }
        if (weight > P.weight[least]) {
            P.node[least] = row->touched[k];
            P.weight[least] = weight;
        }
    }
    const float kept = P.weight[1] + P.weight[2] + P.weight[3];

    for (int k = 1; k < FIRK_GROUP && kept < total; k++)
        P.weight[k] *= total / kept;
    row->count = 0;
    return P;
}

static void make_prolongation(firk_parents *P, const graph *g, firk_accumulator row)
{
    for (int i = 0; i < g->nodes; i++) {
        const float share = g->diagonal[i] > 0 ? omega / g->diagonal[i] : 0;

        if (g->owner[i] == FIXED) {
            P[i] = (firk_parents){0};
            continue;
        }
        firk_accumulate(&row, g->owner[i], own_share(g, i));
        for (int p = g->links.start[i]; p < g->links.start[i + 1]; p++)
            if (is_strong(g, i, p))
                firk_accumulate(&row, g->owner[g->links.column[p]], share * g->links.value[p]);
        P[i] = choose_parents(&row);
    }
}

static void make_restriction(firk_rows *R, const graph *g, firk_accumulator row)
{
    for (int k = 0; k < g->count; k++) {
        for (int i = g->first[k]; i != FREE; i = g->next[i]) {
            firk_accumulate(&row, i, g->weight[i] * own_share(g, i));
            for (int p = g->links.start[i]; p < g->links.start[i + 1]; p++) {
                const int j = g->links.column[p];

                if (is_strong(g, i, p) && g->diagonal[j] > 0)
                    firk_accumulate(&row, j,
                                    omega * g->weight[i] * g->links.value[p] / g->diagonal[j]);
            }
        }
        firk_append_row(R, k, &row);
        for (int *end = &R->start[k + 1]; *end % FIRK_GROUP != 0; ++*end) {
            R->column[*end] = R->column[*end - 1];
            R->value[*end] = 0;
        }
    }
}

typedef struct {
    firk_level *level;
    const graph *g;
} transfers;

/* An accumulator takes less than half of b. */
static void make_transfer(void *context, int which)
{
    firk_level *level = ((transfers *)context)->level;
    const graph *g = ((transfers *)context)->g;

    if (which == 0)
        make_prolongation(level->P, g, firk_accumulator_in(level->b, g->nodes));
    else
        make_restriction(&level->R, g, firk_accumulator_in(level->b + g->nodes / 2 + 1, g->nodes));
}

static bool make_transfers(firk_level *level, graph *g)
{
    const size_t nodes = (size_t)g->nodes;
    const size_t most = (size_t)g->links.start[nodes] + nodes + FIRK_GROUP * (size_t)g->count;

    level->P = firk_allocate_large(nodes * sizeof *level->P);
    level->weights = firk_allocate_large(nodes * sizeof *level->weights);
    if (!level->P || !level->weights || most > INT_MAX ||
        !firk_rows_init(&level->R, g->count, most))
        return false;
    memcpy(level->weights, g->weight, nodes * sizeof *level->weights);
    list_members(g);
    firk_share_halves(level, make_transfer, &(transfers){level, g});
    return true;
}

bool firk_aggregate(firk_level *level, bool is_finest, int *count)
{
    const size_t nodes = (size_t)level->nodes;
    float *numbers = (float *)level->x;
    int *indices = (int *)(numbers + 3 * nodes);
    firk_rows summed = {0};
    bool enough = level->species == 1 || sum_species(&summed, level);
    graph g = {.nodes = level->nodes,
               .half = level->half / level->species,
               .links = level->species > 1
                            ? summed
                            : (firk_rows){level->start, level->column, level->J.between},
               .scale = numbers,
               .diagonal = numbers + nodes,
               .weight = numbers + 2 * nodes,
               .owner = indices,
               .first = indices + nodes,
               .next = indices + 2 * nodes};

    if (enough && is_finest)
        firk_balance(&g.links, g.nodes, g.weight, g.next);
    for (size_t i = 0; !is_finest && i < nodes; i++)
        g.weight[i] = 1; /* R has weighted the coarse rows */
    if (enough) {
        level->has_fixed_nodes = weigh_links(&g);
        form_aggregates(&g);
    }
    *count = g.count <= largest_share * g.nodes ? g.count : 0;
    level->coarse_half = g.coarse_half;
    enough = enough && (*count == 0 || make_transfers(level, &g));
    firk_rows_free(&summed);
    return enough;
}
