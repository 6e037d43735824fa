/*
 * The unknowns of a node share its neighbours: one species reaches its own kind at all the nodes
 * that any of them reaches. So do the points of a whole grid line, but they are coupled only to the
 * next few in the line.
 */
#include "linear/multigrid/species.h"

#include <stdint.h>
#include <stdlib.h>

enum {
    /* More blocks than this could be the planes of a thin grid. */
    MOST_BLOCKS = 16,
    SAMPLES = 64,
    /* A few may lie where boundary conditions differ among the species. */
    MOST_DISSENT = SAMPLES / 4,
    /* The neighbours of a node that are looked at. */
    MOST_NEIGHBOURS = 64,
    /* Unknowns are a line of a grid if they outnumber the reach of their coupling this often. */
    LINE = 4
};

typedef struct {
    int count;
    int node[MOST_NEIGHBOURS];
} neighbourhood;

static void visit(neighbourhood *around, int node)
{
    int k = 0;

    while (k < around->count && around->node[k] != node)
        k++;
    if (k == around->count && k < MOST_NEIGHBOURS)
        around->node[around->count++] = node;
}

/* Also raises *reach to the greatest distance, around the ring, between two coupled species. */
static bool shares_neighbours(const firk_pattern *pattern, firk_species species, int node,
                              int *reach)
{
    neighbourhood around = {0};
    int most = 0;

    for (int which = 0; which < species.count; which++) {
        const int j = firk_species_unknown(species, node, which);
        int reached = 0;

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int i = pattern->row[p];
            const int apart =
                abs((species.blocked ? i / species.nodes : i % species.count) - which);
            const int distance = 2 * apart > species.count ? species.count - apart : apart;

            visit(&around, firk_species_node(species, i));
            reached += apart == 0;
            *reach = distance > *reach ? distance : *reach;
        }
        most = reached > most ? reached : most;
    }
    return most == around.count && most < MOST_NEIGHBOURS;
}

/* Any grid falls into slabs that look alike, but nothing joins their points of one number. */
static bool is_connected(const firk_pattern *pattern, firk_species species, int node)
{
    uint32_t coupled[MOST_BLOCKS] = {0}, reached = 1;

    for (int which = 0; which < species.count; which++) {
        const int j = firk_species_unknown(species, node, which);

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            if (pattern->row[p] % species.nodes == node)
                coupled[which] |= UINT32_C(1) << pattern->row[p] / species.nodes;
    }
    for (int round = 0; round < species.count; round++)
        for (int which = 0; which < species.count; which++)
            reached |= reached & coupled[which] ? coupled[which] : 0;
    return reached + 1 == UINT32_C(1) << species.count;
}

static bool fits(const firk_pattern *pattern, firk_species species)
{
    /* The multiples of the golden ratio fall in step with no grid. */
    static const double golden = 0.6180339887498949;
    int dissenting = 0, reach = 0;

    for (int k = 1; k <= SAMPLES && dissenting <= MOST_DISSENT; k++) {
        const double share = k * golden - (int)(k * golden);

        const int node = (int)(share * species.nodes);

        dissenting += !shares_neighbours(pattern, species, node, &reach) ||
                      (species.blocked && !is_connected(pattern, species, node));
    }
    return dissenting <= MOST_DISSENT && species.count < LINE * reach;
}

/* A divisor of the true count may fit too, so the largest is tried first. */
firk_species firk_find_species(const firk_pattern *pattern)
{
    for (int count = FIRK_MAX_SPECIES; count > 1; count--) {
        firk_species species = {count, pattern->n / count, false};

        if (pattern->n % count != 0 || species.nodes < count)
            continue;
        if (fits(pattern, species))
            return species;
        species.blocked = true;
        if (count <= MOST_BLOCKS && fits(pattern, species))
            return species;
    }
    return (firk_species){1, pattern->n, false};
}
