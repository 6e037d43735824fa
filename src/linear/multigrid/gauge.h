/*
 * Measures how fast the cycles converge, by solving for a known error. Newton's iteration cannot
 * be left to notice: an error that a cycle barely touches gives corrections that look converged.
 */
#ifndef FIRK_LINEAR_MULTIGRID_GAUGE_H
#define FIRK_LINEAR_MULTIGRID_GAUGE_H

#include "linear/multigrid/hierarchy.h"

/* Starts out zeroed. The arrays are in the order of the finest level's rows. */
typedef struct {
    double *error; /* what the last measurement left, and so the hardest error known */
    float *weight; /* the inverse of the tolerance, which is in units of `unit` */
    float *motion; /* f in tolerances, which Newton's corrections resemble */
    double unit;
} firk_gauge;

/* False for lack of memory. */
bool firk_gauge_init(firk_gauge *gauge, size_t n);
void firk_gauge_free(firk_gauge *gauge);

void firk_gauge_update(firk_gauge *gauge, const firk_hierarchy *hierarchy, const firk_point *point);

/* The share of an error that so many cycles leave, at the worst of the factored shifts. Never NaN.
 */
double firk_gauge_rate(firk_gauge *gauge, firk_hierarchy *hierarchy, int cycles);

#endif
