/* Sign changes of the root functions along the interpolant. */
#ifndef FIRK_SOLVER_ROOTS_H
#define FIRK_SOLVER_ROOTS_H

#include <firk/firk.h>

#include <stdbool.h>

enum {
    /* Two crossings closer than 2^-26 of a panel differ from a touch by rounding alone. */
    FIRK_ROOT_HALVINGS = 24
};

/* The rows of firk_roots.rows, each with one number for each function. */
typedef enum {
    FIRK_ROW_LOW,  /* the values at firk_roots.t */
    FIRK_ROW_HIGH, /* at the far end of a bracket */
    FIRK_ROW_TRIAL,
    FIRK_ROW_BAND, /* positive while a function sleeps; see firk_roots_prepare */
    FIRK_ROW_START,
    FIRK_ROW_MIDDLE,
    FIRK_ROW_END,
    FIRK_ROW_QUARTERS, /* two for each depth of halving */
    FIRK_ROWS = FIRK_ROW_QUARTERS + 2 * (FIRK_ROOT_HALVINGS + 1)
} firk_row;

typedef struct {
    int count;
    firk_root_fn g;
    int *directions, *found;
    int *sides; /* +1 or -1 for a function that has not moved on from the root that it had */
    double *rows;
    double t;     /* the search has come this far */
    bool known;   /* the low row is filled */
    bool at_root; /* t is a root that was returned */
    double width; /* of a panel that has lately resolved the functions; 0 if there is none */
    int panels;   /* in this search */
} firk_roots;

typedef struct {
    double t;
    const double *g;
} firk_sample;

static inline double *firk_roots_row(const firk_roots *roots, firk_row row)
{
    return roots->rows + (size_t)row * roots->count;
}

/* roots.c */

/* Both accept NULL. After a restart the search begins anew at t. */
void firk_roots_destroy(firk_roots *roots);
void firk_roots_restart(firk_roots *roots, double t);

/* Takes the values at the start of the search, if they are not known yet. */
firk_status firk_roots_prepare(firk_solver *solver);

/* The functions at a time in the last step, into a row. */
firk_status firk_roots_sample(firk_solver *solver, double t, firk_row row, firk_sample *sample);

/* root_search.c */

/* Searches the last step up to *t. Returns FIRK_ROOT with the first root's time in *t. */
firk_status firk_roots_search(firk_solver *solver, double *t);

#endif
