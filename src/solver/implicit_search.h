/*
 * A damped Newton iteration for the y and y' of F(t, y, y') = 0.
 *
 * For a shift sigma above all modes, d = -inv(sigma M - J) F is Newton's correction of the
 * algebraic variables plus 1 / sigma times that of y' (Brown, Hindmarsh and Petzold 1998). The two
 * parts are told apart by a mask, or else as in initialisation.c: I - sigma inv(sigma M - J) M
 * keeps the first and all but removes the second. For index 2 what it keeps, in the variables of
 * index 1, is a move onto the constraints along the constraint forces.
 */
#ifndef FIRK_SOLVER_IMPLICIT_SEARCH_H
#define FIRK_SOLVER_IMPLICIT_SEARCH_H

#include "solver/solver.h"

/* In tolerances: a correction that is not worth making. */
#define FIRK_NEGLIGIBLE_MOVE 1e-3
/* The shift over the fastest rate that F shows, and the factor by which it is raised. */
#define FIRK_SHIFT_RATIO 1e3

typedef enum {
    FIRK_BY_MASK,       /* y moves where the mask is 1, and y' elsewhere */
    FIRK_BY_NULL_SPACE, /* y moves along the null space of M, and y' across it */
    FIRK_PROJECT,       /* y moves onto the constraints where the mask is 1 */
    FIRK_EULER          /* both move, as in an implicit Euler step of 1 / sigma */
} firk_partition;

typedef struct {
    firk_block y, yp, f; /* f = -F */
    firk_block dy, dyp;  /* Newton's correction */
    double size;         /* of that, in tolerances */
} firk_iterate;

typedef struct {
    firk_solver *solver;
    firk_model *model;
    const firk_space *space;
    firk_linear *linear;
    firk_iterate now, trial;
    firk_block weights, mask, work, response;
    firk_partition partition;
    double t, sigma;
    double rate;    /* the change of y' that one tolerance in y causes, in tolerances */
    double yp_unit; /* the change of y' that counts as one tolerance */
    double drift;   /* left in the last dy, relative to it */
    double freedom; /* the change of y that one tolerance in y calls for */
    bool refused;   /* F did so in the last call of respond */
} firk_search;

/* The weighted norm, and the largest magnitude, of one column. */
double firk_search_norm(const firk_search *p, firk_block v);
double firk_search_largest(const firk_search *p, firk_block v);

/* Iterates from p->now, with a shift of `ratio` times the fastest rate. FIRK_RETRY: no solution. */
firk_status firk_search_run(firk_search *p, firk_partition how, double ratio);

/* After that: the same with the partition and the shift that p holds. */
firk_status firk_search_at_shift(firk_search *p);

/* Likewise: work = inv(sigma M - J) M v. */
firk_status firk_search_mass_part(firk_search *p, firk_block v);

#endif
