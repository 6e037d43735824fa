/* Learns about a function from R^n to R^n by moving groups of its arguments. */
#ifndef FIRK_MODEL_PROBE_H
#define FIRK_MODEL_PROBE_H

#include "model/colouring.h"

typedef struct {
    int n;
    firk_status (*evaluate)(void *context, double *x, double *value);
    void *context;
    const double *x, *value; /* the base point, and the function there */
    const double *step;      /* how far each argument moves; never zero */
    double *moved, *result;  /* work space */
} firk_probe;

/*
 * Writes the difference quotients on a pattern. *stray, unless NULL, says whether some component
 * moved that the pattern cannot account for.
 */
firk_status firk_probe_differences(const firk_probe *probe, const firk_pattern *pattern,
                                   const firk_colouring *colouring, double *values, bool *stray);

/*
 * Adds the positions at which the function reacts, and a few more, in about 4 sqrt(n) evaluations.
 * Gives up, with *complete false, once there are more than `limit`.
 */
firk_status firk_probe_pattern(const firk_probe *probe, size_t limit, firk_positions *positions,
                               bool *complete, firk_error *error);

/* A fixed number in [1, 2) for each index, without regularity that a problem could share. */
double firk_probe_scatter(int index);

#endif
