/*
 * One level of the hierarchy holds sigma M - J for every sigma. J is a transport operator, which
 * does nothing to a field that is the same at all nodes, plus a local one: its sums over the nodes.
 * Coarse levels get the first by Galerkin's product, and the second and M by lumping.
 */
#ifndef FIRK_LINEAR_MULTIGRID_LEVEL_H
#define FIRK_LINEAR_MULTIGRID_LEVEL_H

#include "base/space.h"
#include "linear/multigrid/quad.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    /*
     * The processor mispredicts the end of a row of irregular length, which costs as much as a
     * dozen entries. So such rows are filled up with zeros, to whole groups of this size.
     */
    FIRK_GROUP = 4
};

/* A sparse matrix by rows. */
typedef struct {
    int *start, *column;
    float *value;
} firk_rows;

/* A node's row of P. Its own aggregate comes first. A fixed node has only zeros. */
typedef struct {
    int node[FIRK_GROUP];
    float weight[FIRK_GROUP];
} firk_parents;

/* J or M. A block is species x species, by rows, and each node has one. */
typedef struct {
    float *between; /* the entries that join two nodes; NULL for a lumped M */
    float *within;  /* the blocks on the diagonal */
    double *sums;   /* of the blocks in a row, which single precision would lose in rounding */
} firk_coupling;

typedef struct {
    const firk_space *space; /* for its threads */
    int nodes, species, n;
    int half, seam; /* no entry joins the rows before `half` to those from there up to `seam` */
    int *start, *column; /* by rows, of the entries between nodes; columns rise, but in padding */
    int *upper;          /* each row's first entry above the diagonal */
    bool in_step;        /* each species has entries for its own kind alone, at the same nodes */
    firk_coupling J, M;
    double stiffness; /* the shift at which M matches the transport out of every row */

    firk_quad *pivots; /* the smoother's inverted blocks */
    firk_quad *b, *x;  /* right-hand side and solution */
    firk_quad *spare;  /* stands in for b where that is needed again; else never touched */
    void *vectors;     /* the allocation of those four */

    /* From and to the nodes of the next level, alike for all species. Zeroed if there is none. */
    firk_parents *P;
    firk_rows R;          /* in whole groups */
    float *weights;       /* of the nodes in R, before smoothing */
    bool *is_faint;       /* the entries that Galerkin's product takes unsmoothed; NULL for none */
    int coarse_half;      /* the next level's nodes that come from the first half */
    bool has_fixed_nodes; /* which depend on no other, and have no parents */
} firk_level;

/* Allocates all but the entries between nodes. The level may be freed even if this fails. */
bool firk_level_init(firk_level *level, const firk_space *space, int nodes, int species);
void firk_level_free(firk_level *level);

/* Frees what leads to the next level. */
void firk_level_drop_transfers(firk_level *level);

static inline int firk_whole_groups(int count)
{
    return (count + FIRK_GROUP - 1) / FIRK_GROUP * FIRK_GROUP;
}

/* Sets the halves and `in_step`, once the pattern is there, for a first half of so many nodes. */
void firk_level_survey(firk_level *level, int nodes);

/* Runs the tasks 0 and 1, which together are as much work as a pass over the level. */
void firk_share_halves(const firk_level *level, firk_task_fn work, void *context);

/* Works on the rows from `begin` up to `end`, which are those of whole nodes. */
typedef void (*firk_rows_fn)(const void *context, int begin, int end);

/* For `count` rows that do not depend on each other, and as much work as the level's. */
void firk_share_rows(const firk_level *level, int count, firk_rows_fn work, const void *context);

/* For the level's rows, where each depends on its earlier neighbours, or on its later ones. */
void firk_sweep_rows(const firk_level *level, bool forward, firk_rows_fn work, const void *context);

/* Derives the blocks on the diagonal from the rest of J or M. Sets each row's sum of |between|. */
void firk_level_complete(const firk_level *level, const firk_coupling *part, float *transport);

/* Sets its stiffness, from those sums for J. */
void firk_level_measure(firk_level *level, const float *transport);

/* Room for the entries may be generous, as pages that are never touched take no memory. */
bool firk_rows_init(firk_rows *rows, int count, size_t entries);
void firk_rows_free(firk_rows *rows);

static inline bool firk_node_is_fixed(const firk_level *level, int node)
{
    return level->P[node].weight[0] == 0;
}

/* Calls kernel(species, ...), with the commonest counts as constants. */
#define FIRK_WITH_SPECIES(species, kernel, ...)                                                    \
    ((species) == 1   ? kernel(1, __VA_ARGS__)                                                     \
     : (species) == 2 ? kernel(2, __VA_ARGS__)                                                     \
     : (species) == 3 ? kernel(3, __VA_ARGS__)                                                     \
                      : kernel(species, __VA_ARGS__))

/* Calls kernel(species, lumped, level, ...) likewise, where `lumped` says so of the level's M. */
#define FIRK_WITH_LEVEL(level, kernel, ...)                                                        \
    ((level)->M.between ? FIRK_WITH_SPECIES((level)->species, kernel, false, level, __VA_ARGS__)   \
                        : FIRK_WITH_SPECIES((level)->species, kernel, true, level, __VA_ARGS__))

#endif
