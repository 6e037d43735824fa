/*
 * Accurate Jacobians along a recorded run. The adjoint's right-hand side is made of them, so unlike
 * those of Newton's method they are centred differences, or a callback's that is checked against f.
 */
#ifndef FIRK_SENSITIVITY_LINEARISATION_H
#define FIRK_SENSITIVITY_LINEARISATION_H

#include "model/colouring.h"
#include "model/jacobian.h"
#include "sensitivity/companion.h"

enum {
    /* One point in so many checks a callback against f. It is no multiple of a stage count. */
    FIRK_CHECK_PERIOD = 11,
    FIRK_KEPT_POINTS = FIRK_SITES /* each iteration of a step comes back to the same times */
};

typedef struct {
    double t; /* NaN if the point holds nothing */
    firk_block y;
    firk_block f;       /* kept only for the user's transposed product */
    firk_block forcing; /* for the owner, who is told when it is out of date */
    double *J;          /* on the pattern, if it has been taken */
    bool has_jacobian, has_forcing;
} firk_linear_point;

/* Starts out zeroed. */
typedef struct {
    firk_companion *c;
    firk_jacobian *jacobian; /* calls the callback, if there is one, and knows its pattern */
    int revision;
    long taken;
    firk_pattern pattern; /* otherwise */
    firk_colouring colouring;
    long doubts, backoff;

    firk_linear_point points[FIRK_KEPT_POINTS];
    int oldest;
    firk_block columns;
    double *values;
} firk_linearisation;

/* Borrows a companion that has a record. */
firk_status firk_linearisation_init(firk_linearisation *l, firk_companion *c);
void firk_linearisation_free(firk_linearisation *l);

/* After f or its data may have changed. */
void firk_linearisation_forget(firk_linearisation *l);

/* The point at time t, valid until the next call. */
firk_status firk_point_at(firk_linearisation *l, double t, firk_linear_point **point);

/* A site for differences at that point, likewise. */
firk_status firk_site_at(firk_linearisation *l, const firk_linear_point *point, firk_site *site);

firk_status firk_need_jacobian(firk_linearisation *l, firk_linear_point *point);

static inline const firk_pattern *firk_linear_pattern(const firk_linearisation *l)
{
    return l->jacobian ? &firk_jacobian_pencil(l->jacobian)->pattern : &l->pattern;
}

#endif
