/* The built-in problems. Each is a table of plain functions, which start at t = 0. */
#ifndef FIRK_PROBLEMS_BUILTIN_H
#define FIRK_PROBLEMS_BUILTIN_H

#include "entries.h"
#include "problem.h"

typedef struct problem_kind problem_kind;

/* A kind at one size: the user data of its problem. */
typedef struct {
    const problem_kind *kind;
    sunindextype grid, n;
    struct medium *medium; /* of a kind that builds one */
    double *parameters;    /* of a kind with derivatives */
} instance;

/* What a benchmark asks for in place of the final state: sensitivities, or else a gradient. */
typedef struct derivatives {
    int (*count)(const instance *p);
    void (*nominal)(const instance *p, double *parameters);
    /* out_k = J s_k + df/dp_k */
    void (*sensitivities)(const instance *p, const double *y, const N_Vector *s,
                          const N_Vector *out);

    /* For the integral of g(y): by_y += g_y; out = -J' lambda - g_y; out_k = <lambda, df/dp_k>. */
    void (*add_cost)(const instance *p, const double *y, double *restrict by_y);
    void (*adjoint)(const instance *p, const double *y, const double *lambda, double *restrict out);
    void (*product)(const instance *p, const double *y, const double *lambda, double *restrict out);
} derivatives;

struct problem_kind {
    const char *name;
    const char *summary;
    const char *credit; /* of the equations and of the reference */

    int species;    /* unknowns at each grid point, or in all without a grid */
    int dimensions; /* of the grid; 0 without one */
    int grid;       /* default points along each axis */
    double t_end;
    double jump;       /* f takes a second form after this time, unless it is 0 */
    double atol_ratio; /* the customary atol / rtol, which is also the floor in problem_digits */
    double fixed_atol; /* if not 0, the customary atol at any rtol */

    /* y arrives zeroed. NULL leaves it so. */
    void (*initial)(const instance *p, double *y);
    /* Returns 0, or 1 where f is not defined. */
    int (*rhs)(const instance *p, double t, const double *restrict y, double *restrict f);
    /* Puts the same entries at every state; they include the diagonal and the entries of M. */
    void (*jacobian)(const instance *p, double t, const double *y, entries *J);
    storage storage; /* that suits the Jacobian */
    int row_entries; /* the most in a row; 0 means `species` */

    /* The rest is optional. */
    struct medium *(*build)(int grid); /* see large/medium.h */
    bool irregular;                    /* the points are those of a mesh, and form no box */
    void (*times)(const instance *p, const double *y, const double *v, double *restrict Jv);
    void (*mass)(const instance *p, entries *M);
    /* The equations as F(t, y, y') = 0, on the pattern of J. rhs and mass are then a rewritten
     * form. */
    int (*residual)(const instance *p, double t, const double *y, const double *yp,
                    double *restrict r);
    bool algebraic;   /* M is singular */
    const int *index; /* of each unknown, in rising order, if any is above 1 */
    const derivatives *derivatives;

    void (*solution)(const instance *p, double *y); /* exact, at t_end, on any grid */
    const double *reference;                        /* at t_end, on the default grid */
    int reference_stride;                           /* it holds every so many unknowns; 0 means 1 */
    double reference_digits;                        /* beyond which digits cannot be told apart */
};

/* Ends with NULL. */
extern const problem_kind *const problem_kinds[];

enum {
    PROBLEM_MIN_GRID = 3 /* so that a point's neighbours differ on a periodic grid */
};

/* The unknowns on a grid (0: the default). A double, since it may exceed every integer. */
double problem_size(const problem_kind *kind, long grid);

/* grid 0 is the default. Returns NULL, with the cause, for a grid that is wrong or cannot fit. */
problem *problem_create(const problem_kind *kind, long grid, char *message, size_t size);

#endif
