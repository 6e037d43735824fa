/* The test problems M y' = f(t, y), y(0) = y0, in one shape that serves every solver. */
#ifndef FIRK_PROBLEMS_PROBLEM_H
#define FIRK_PROBLEMS_PROBLEM_H

#include "entries.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct problem problem;

typedef struct {
    const char *name;
    const char *summary;
    const char *credit; /* of the equations and of the reference */

    int species;    /* unknowns at each grid point, or in all without a grid */
    int dimensions; /* of the grid; 0 without one */
    int grid;       /* default points along each axis */
    double t_end;
    double jump;       /* the time at which f jumps, or 0 */
    double atol_ratio; /* the customary atol / rtol, which is also the floor in problem_digits */
    double fixed_atol; /* if not 0, the customary atol at any rtol */

    /* y arrives zeroed. NULL leaves it so. */
    void (*initial)(const problem *p, double *y);
    /* Returns 0, or 1 where f is not defined. */
    int (*rhs)(const problem *p, double t, const double *restrict y, double *restrict f);
    /* Puts the same entries at every state; they include the diagonal and the entries of M. */
    void (*jacobian)(const problem *p, double t, const double *y, entries *J);
    storage storage; /* that suits the Jacobian */
    int row_entries; /* the most in a row; 0 means `species` */

    /* The rest is optional. */
    void (*times)(const problem *p, const double *y, const double *v, double *restrict Jv);
    void (*mass)(const problem *p, entries *M);
    bool algebraic;   /* M is singular */
    const int *index; /* of each unknown, in rising order, if any is above 1 */

    void (*solution)(const problem *p, double *y); /* exact, at t_end, on any grid */
    const double *reference;                       /* at t_end, on the default grid */
    int reference_stride;                          /* it holds every so many unknowns; 0 means 1 */
    double reference_digits;                       /* beyond which digits cannot be told apart */
} problem_kind;

/* A problem at one size. */
struct problem {
    const problem_kind *kind;
    sunindextype grid, n;
    sunindextype entries, lower, upper; /* the Jacobian's entry count and half-bandwidths */
    double switch_time;                 /* f takes its second form for t > switch_time */
    double *y0;
    double *reference; /* NULL without one; only every `stride`-th value counts */
    sunindextype stride;
    double reference_digits;
};

/* Ends with NULL. */
extern const problem_kind *const problem_kinds[];

enum {
    PROBLEM_MIN_GRID = 3 /* so that a point's neighbours differ on a periodic grid */
};

/* The unknowns on a grid (0: the default). A double, since it may exceed every integer. */
double problem_size(const problem_kind *kind, long grid);

/* The machine's memory in bytes, or less under a limit on the process. */
double problem_memory_limit(void);

/* grid 0 is the default. Returns NULL, with the cause, for a grid that is wrong or cannot fit. */
problem *problem_create(const problem_kind *kind, long grid, char *message, size_t size);

/* Accepts NULL. */
void problem_destroy(problem *p);

double problem_atol(const problem *p, double rtol);

/* -log10 max |y - ref| / (atol_ratio + |ref|), at most 16. NaN without a reference. */
double problem_digits(const problem *p, const double *y);

/* A solver that is not told of the jump runs in legs, each with its own form of f throughout. */
int problem_legs(const problem *p);

/* Selects a leg, from 0, and returns the time at which it ends. */
double problem_enter_leg(problem *p, int leg);

#endif
