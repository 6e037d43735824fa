/* A problem, built in or a user's, in one shape that serves every solver. */
#ifndef FIRK_PROBLEMS_PROBLEM_H
#define FIRK_PROBLEMS_PROBLEM_H

#include "rows.h"

#include <firk/problem.h>

#include <stdbool.h>
#include <stddef.h>

enum {
    PROBLEM_TEXT_SIZE = 256
};

/* What a run changes. Copies of a problem share it. */
typedef struct {
    SUNMatrix scratch;             /* like the J that the callback fills */
    struct groups *groups;         /* of columns, for differences */
    long difference_evals;         /* calls of f that Jacobians took */
    bool fills_the_pattern;        /* a sparse callback writes exactly problem.pattern */
    char fault[PROBLEM_TEXT_SIZE]; /* of the description, or later of a Jacobian */
} problem_state;

typedef struct firk_problem {
    char name[PROBLEM_TEXT_SIZE], summary[PROBLEM_TEXT_SIZE];
    char label[PROBLEM_TEXT_SIZE]; /* on the command line: with a size that is not the default */
    SUNContext context;            /* of the matrices that describe it */
    problem_state *state;

    sunindextype n;
    double t0, t_end;
    double *y0;
    firk_rhs_fn rhs;           /* at least one of these two */
    firk_residual_fn residual; /* the same equations, for the solvers that take them so */
    void *user_data;
    void (*release)(void *);

    /* Each of the rest may be 0 or NULL. */
    firk_jacobian_fn jacobian;
    bool jacobian_ignores_f;   /* and its work vectors, so a solver need not provide them */
    matrix_shape shape;        /* of the J that it fills */
    SUNMatrix given_pattern;   /* until the description is complete */
    sparse_rows pattern;       /* with the diagonal and the entries of M */
    sunindextype lower, upper; /* half-bandwidths */
    firk_jtimes_setup_fn times_setup;
    firk_jtimes_fn times;
    firk_prec_setup_fn prec_setup;
    firk_prec_solve_fn prec_solve;
    firk_residual_jacobian_fn residual_jacobian;
    firk_residual_setup_fn residual_prec_setup;
    firk_residual_solve_fn residual_prec_solve;
    double *yp0; /* which every complete problem with a residual has */
    long slope_count;
    long grid[3];
    sparse_rows mass;
    int *index;
    long index_count;

    double *jumps; /* inside the interval, in rising order */
    int jump_count;
    double earliest, latest; /* f sees no time outside these, and so stays on one side of a jump */

    const struct derivatives *derivatives; /* see builtin.h */
    double *parameters;                    /* which f reads; user_data owns them */
    int parameter_count;

    double scale, fixed_atol;
    double *reference; /* NaN where unknown */
    long reference_count;
    double reference_digits;      /* beyond which digits cannot be told apart */
    const char *reference_origin; /* static text */
} problem;

/* Returns NULL when there is no memory. The setters of firk/problem.h describe it. */
problem *problem_begin(const char *name);

/* Records what is wrong, unless something is already. Returns false. */
bool problem_fault(const problem *p, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Checks and completes the description. Returns p, or destroys it and gives NULL and the cause. */
problem *problem_finish(problem *p, char *message, size_t size);

/* Accepts NULL. */
void problem_destroy(problem *p);

bool problem_has_mass(const problem *p);

/* Whether SUNDIALS's solver for it is IDA. */
static inline bool problem_is_implicit(const problem *p)
{
    return p->residual || problem_has_mass(p);
}

/* Whether anything is known of where the Jacobian's entries lie. */
bool problem_has_pattern(const problem *p);

/* The unknowns at each point of the grid; 0 without one. */
static inline int problem_species(const problem *p)
{
    return p->grid[0] ? (int)(p->n / (p->grid[0] * p->grid[1] * p->grid[2])) : 0;
}

/* The machine's memory in bytes, or less under a limit on the process. */
double problem_memory_limit(void);

double problem_atol(const problem *p, double rtol);

/* Whether its derivatives are those of a cost, for an adjoint. */
bool problem_has_cost(const problem *p);

/* The results of a benchmark, and so its reference: y, or p_k dy/dp_k for each k, or a gradient. */
size_t problem_result_count(const problem *p);
void problem_keep_sensitivity(const problem *p, int k, const double *s, double *results);

/*
 * -log10 max |y - ref| / (scale + |ref|) over the results, at most 16. The scale of a gradient is
 * its largest entry. NaN without a reference.
 */
double problem_digits(const problem *p, const double *y);

/* A solver that is not told of the jumps runs in legs, each with its own form of f throughout. */
int problem_legs(const problem *p);

/* Selects a leg, from 0, and returns the time at which it ends. */
double problem_enter_leg(problem *p, int leg);

/* The time, moved inside the leg. */
static inline double problem_time(const problem *p, double t)
{
    return t < p->earliest ? p->earliest : t > p->latest ? p->latest : t;
}

#endif
