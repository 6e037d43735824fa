/* What the large problems share: a sparse operator that moves each species between points. */
#ifndef FIRK_PROBLEMS_LARGE_MEDIUM_H
#define FIRK_PROBLEMS_LARGE_MEDIUM_H

#include "problems/kinds.h"

typedef struct {
    double x, y, z;
} position;

typedef struct medium {
    sparse_rows transport; /* between points */
    double *mass;          /* finite elements: the mass matrix, on the pattern of `transport` */
    double *area;          /* and its row sums */
    position *at;
} medium;

/* Both constructors return NULL when there is no memory. */

/* The diffusivity or the velocity along an axis, from 0, at a face. */
typedef double face_value(int axis, position at);

/*
 * div(D grad u - v u) in finite volumes on the unit square or cube, with N cells along each axis.
 * The flux is central up to a cell Peclet number of 2, and upwind beyond (Spalding's hybrid
 * scheme). At the boundary only the outflow counts. `velocity` may be NULL.
 */
medium *finite_volumes(int dimensions, int N, face_value *diffusivity, face_value *velocity);

typedef struct {
    double xx, xy, yy;
} tensor;

/*
 * div(D grad u), without flux at the boundary, in linear elements: `transport` is minus the
 * stiffness matrix. Node (i, j) of N x N lies at place(i, j, N), and the shorter diagonal cuts each
 * quadrilateral in two.
 */
medium *finite_elements(int N, position (*place)(int i, int j, int N),
                        tensor (*diffusivity)(position at));

/* Accepts NULL. */
void free_medium(medium *m);

/* A number in [-1, 1) that depends on the three alone, and looks random. */
double noise(int i, int j, int k);

/* (1 - r^2 / radius^2)^3 within the radius, and 0 outside. */
static inline double bump(position at, position centre, double radius)
{
    const double x = at.x - centre.x, y = at.y - centre.y, z = at.z - centre.z;
    const double inside = 1 - (x * x + y * y + z * z) / (radius * radius);

    return inside > 0 ? inside * inside * inside : 0;
}

/* Sets moved[s] to the transport into a point, for the first `mobile` of `species` species. */
static inline void gather(const medium *m, int point, int species, int mobile, const double *y,
                          double *restrict moved)
{
    const sparse_rows *T = &m->transport;

    for (int s = 0; s < mobile; s++)
        moved[s] = 0;
    for (int k = T->starts[point]; k < T->starts[point + 1]; k++)
        for (int s = 0; s < mobile; s++)
            moved[s] += T->values[k] * y[(size_t)species * T->columns[k] + s];
}

/* The row of a species at a point: `mobility` times the transport, plus the reaction's `slopes`. */
void put_point_row(entries *J, const medium *m, int point, int species, int s, double mobility,
                   const double *slopes);

#endif
