/*
 * The operators of geometric multigrid. On each level, for species s at a point,
 *
 *     (J x)_s = sum_faces weight (x_s of the neighbour - x_s) + sum_t local_st x_t,
 *
 * and M is lumped. The finest level is read from the Jacobian. A coarse equation is the sum of its
 * fine ones, with the diffusion across it halved, which is what discretising again would give. Only
 * strongly coupled axes are coarsened.
 */
#ifndef FIRK_PRECONDITIONERS_GRID_LEVELS_H
#define FIRK_PRECONDITIONERS_GRID_LEVELS_H

#include "problems/problem.h"

enum {
    MAX_GRID_SPECIES = 32,
    MAX_GRID_LEVELS = 40 /* each halves an axis, and there are fewer than 2^31 points */
};

typedef struct {
    int size[3];
    int halves[3]; /* 1 for an axis that the next level coarsens */
    float last[3]; /* the width of the last cell along each axis, the others having 1 */
    long points;
    float *weights;   /* [point][species][face]: west, east, south, north, below, above */
    double *local;    /* [point][species][species] */
    double *mass;     /* [point][species] */
    float *inverse;   /* of each point's own block of M - gamma J */
    double stiffness; /* the largest sum of weights over a mass */
    const double *b;
    double *x, *own_b; /* on the finest level the caller has these */
} grid_level;

typedef struct {
    const problem *p;
    int species, faces;
    int count, used; /* levels that there are, and that this gamma needs */
    double gamma;
    grid_level level[MAX_GRID_LEVELS + 1];
} grid_levels;

/* As in preconditioner_kind. */
void *open_grid_levels(const problem *p);
void close_grid_levels(void *self);

/* Sets all levels from J. The first call lays them out, and fails when there is no memory. */
bool take_jacobian(grid_levels *P, const double *J);

/* Sets a level's inverses for P->gamma. Returns false for a singular block. */
bool invert_points(const grid_levels *P, const grid_level *level);

#endif
