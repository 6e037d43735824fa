/* Which unknowns belong to one point of a mesh. */
#ifndef FIRK_LINEAR_MULTIGRID_SPECIES_H
#define FIRK_LINEAR_MULTIGRID_SPECIES_H

#include "model/pattern.h"

enum {
    FIRK_MAX_SPECIES = 64
};

/* Every node has one unknown of each species. */
typedef struct {
    int count, nodes;
    bool blocked; /* the user numbers them species by species, and not node by node */
} firk_species;

/* Reads the layout off the pattern. One species fits any. */
firk_species firk_find_species(const firk_pattern *pattern);

static inline int firk_species_node(firk_species species, int unknown)
{
    return species.count == 1 ? unknown
           : species.blocked  ? unknown % species.nodes
                              : unknown / species.count;
}

/* The user's number for one species at a node. */
static inline int firk_species_unknown(firk_species species, int node, int which)
{
    return species.blocked ? which * species.nodes + node : node * species.count + which;
}

#endif
