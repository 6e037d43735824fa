/* Second-order differences on the grids that several problems use. */
#ifndef FIRK_PROBLEMS_GRID_H
#define FIRK_PROBLEMS_GRID_H

#include "entries.h"

/*
 * Two interleaved species on a periodic N x N grid; the first at (i, j) is unknown 2 (j N + i).
 * A point knows where it and its four neighbours start.
 */
typedef struct {
    sunindextype here, west, east, south, north;
} torus_point;

static inline torus_point torus_at(sunindextype N, sunindextype i, sunindextype j)
{
    const sunindextype k = 2 * (j * N + i);

    return (torus_point){k, k + 2 * (i > 0 ? -1 : N - 1), k + 2 * (i < N - 1 ? 1 : 1 - N),
                         k + 2 * N * (j > 0 ? -1 : N - 1), k + 2 * N * (j < N - 1 ? 1 : 1 - N)};
}

/* The Laplacian times the squared spacing. Pass y + 1 for the second species. */
static inline double torus_laplacian(const double *y, torus_point at)
{
    return y[at.west] + y[at.east] + y[at.south] + y[at.north] - 4 * y[at.here];
}

/* The row of a species: d times that Laplacian, plus the reaction's derivatives by u and v. */
static inline void put_torus_row(entries *J, torus_point at, int species, double d, double by_u,
                                 double by_v)
{
    const sunindextype row = at.here + species;

    put(J, row, at.south + species, d);
    put(J, row, at.west + species, d);
    put(J, row, at.here, species == 0 ? by_u - 4 * d : by_u);
    put(J, row, at.here + 1, species == 1 ? by_v - 4 * d : by_v);
    put(J, row, at.east + species, d);
    put(J, row, at.north + species, d);
}

/* N^3 cells in a cube without flux through its faces; cell (i, j, k) is unknown (k N + j) N + i. */

/* out = d times the Laplacian times the squared spacing. */
void cube_laplacian(sunindextype N, double d, const double *u, double *restrict out);

/* The matrix of that operator, plus slope(u) on the diagonal. */
void put_cube(entries *J, sunindextype N, double d, const double *u, double (*slope)(double));

/* u = value(x, y, z) at the centres of the cells of the unit cube. */
void cube_sample(sunindextype N, double (*value)(double, double, double), double *u);

/* Row j N + i of a five-point stencil on N x N interior points, less what lies on the boundary. */
typedef struct {
    double south, west, here, east, north;
} five_point;

static inline void put_square_row(entries *J, sunindextype N, sunindextype i, sunindextype j,
                                  five_point weights)
{
    const sunindextype k = j * N + i;

    if (j > 0)
        put(J, k, k - N, weights.south);
    if (i > 0)
        put(J, k, k - 1, weights.west);
    put(J, k, k, weights.here);
    if (i < N - 1)
        put(J, k, k + 1, weights.east);
    if (j < N - 1)
        put(J, k, k + N, weights.north);
}

#endif
