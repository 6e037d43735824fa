/*
 * Solves (sigma M - J) v = r. A function here returns FIRK_RETRY where another shift or point may
 * help, leaves its message in the model, and keeps the model's counts of its own work.
 */
#ifndef FIRK_LINEAR_LINEAR_H
#define FIRK_LINEAR_LINEAR_H

#include "base/mixing.h"
#include "model/model.h"

typedef enum {
    FIRK_LINEAR_AUTO,
    FIRK_LINEAR_DENSE,
    FIRK_LINEAR_BAND,
    FIRK_LINEAR_KLU,
    FIRK_LINEAR_SUPERNODAL,
    FIRK_LINEAR_MULTIGRID,
    FIRK_LINEAR_KRYLOV,
    FIRK_LINEAR_NONE /* J = 0, which makes Newton's method a fixed-point iteration */
} firk_linear_kind;

typedef struct {
    firk_linear_kind kind;
    bool detect_pattern;   /* find the pattern from f if the user gave none */
    double rhs_cost;       /* of a call of f, in products with J; 0 for 1 */
    bool may_split;        /* the caller is likely to factor several shifts at a time */
    bool may_approximate;  /* the caller iterates on firk_linear_solve, so auto need not factor */
    bool may_round;        /* it iterates on every solve, so factors may be in single precision */
    double max_bytes;      /* cap on the memory of all factors; 0 for the machine's own */
    double reserved_bytes; /* the part of it that is taken already; callers above leave it 0 */
} firk_linear_settings;

enum {
    FIRK_MAX_SHIFTS = 5 /* one real and four complex, for nine stages */
};

/*
 * Shifts sigma_k = re_k + i im_k that are factored together. At most the first is real. In a block
 * of right-hand sides a real shift owns one column, and a complex one two: real and imaginary part.
 */
typedef struct {
    int count;
    double re[FIRK_MAX_SHIFTS], im[FIRK_MAX_SHIFTS];
} firk_shifts;

static inline int firk_shift_columns(const firk_shifts *shifts)
{
    return 2 * shifts->count - (shifts->im[0] == 0);
}

/* When an iterative solver may stop. Direct ones ignore it. */
typedef struct {
    firk_block weights;
    double relative; /* once the weighted error of v is this fraction of v, over all columns, */
    double absolute; /* or its weighted root mean square is below this */
} firk_accuracy;

/* What the reuse policy needs to know. Complete after the first firk_linear_update. */
typedef struct {
    const char *name;    /* a value of the option `linear`, "static-pivot", "plain" or "user" */
    bool complex_shifts; /* takes any firk_shifts; otherwise one real shift */
    bool iterative;      /* follows the shift for free, so its factors only precondition */
    bool preconditioned; /* iterates, and its preconditioner can be applied alone; may turn true */
    bool unpreconditioned; /* iterates with no preconditioner at all */
    bool approximate;      /* firk_linear_solve is a fixed map that may leave a third of an error */
} firk_linear_traits;

/* Estimates from fill and operation counts, never from a clock, in nanoseconds of a 3 GHz core. */
typedef struct {
    double rhs;          /* a guess at one call of f */
    double jacobian;     /* one firk_linear_update */
    double factor;       /* one firk_linear_factor */
    double solve;        /* one firk_linear_solve or firk_linear_solve_real */
    double precondition; /* one firk_linear_precondition */
    double bytes;        /* the memory of the factors, with those of M */
} firk_linear_costs;

typedef struct firk_linear firk_linear;

/* Borrows the model. Refuses what cannot work or cannot fit, before any large allocation. */
firk_status firk_linear_create(firk_linear **linear, firk_model *model,
                               const firk_linear_settings *settings);
void firk_linear_destroy(firk_linear *linear);

/* Forgets all numbers and pivots, so that what follows equals the work of a fresh object. */
void firk_linear_reset(firk_linear *linear);

const firk_linear_traits *firk_linear_get_traits(const firk_linear *linear);

/* Whether firk_linear_solve_real stops at the accuracy that it is given. */
static inline bool firk_linear_is_inexact(const firk_linear *linear)
{
    return firk_linear_get_traits(linear)->iterative || firk_linear_get_traits(linear)->approximate;
}

/* For the shifts of `stages` stages if split, else for one real shift and `stages` columns. */
firk_linear_costs firk_linear_get_costs(const firk_linear *linear, int stages, bool split);

/*
 * Takes J at the point, which it copies if it needs it later. Factors made earlier stay usable,
 * unless the pattern or the solver has changed: *factors_lost says so. `recheck` asks to look for
 * entries that a pattern used for differences lacks, and for a singular pencil, as is wise when
 * Newton's method fails with a fresh Jacobian.
 */
firk_status firk_linear_update(firk_linear *linear, const firk_point *point, bool recheck,
                               bool *factors_lost);

/* Factors sigma_k M - J with the latest J. Allocates only for other kinds of shifts than before. */
firk_status firk_linear_factor(firk_linear *linear, const firk_shifts *shifts);

/* Moves an iterative solver to a real shift and, if matrix-free, to a point (NULL: stay). */
firk_status firk_linear_follow(firk_linear *linear, double sigma, const firk_point *point);

/* Overwrites each shift's columns of r with its solution. */
firk_status firk_linear_solve(firk_linear *linear, firk_block r);

/* Right-hand sides for all the shifts, and what becomes of their solutions. */
typedef struct {
    firk_source from;
    firk_sink to;
    firk_block work; /* may be overwritten with them on the way */
    bool is_rough;   /* for an estimate, which an approximate solver need not take pains over */
} firk_passage;

/* Draws, solves and pours. *size is what firk_pour returns. */
firk_status firk_linear_pass(firk_linear *linear, const firk_passage *way, double *size);

/* Overwrites `count` columns, at most 9, with their solutions for one real shift. */
firk_status firk_linear_solve_real(firk_linear *linear, int count, firk_block r,
                                   const firk_accuracy *accuracy);

/* The preconditioner's guess at inv(M - J / sigma) r, for one column, which is lost. */
firk_status firk_linear_precondition(firk_linear *linear, firk_block out, firk_block r,
                                     const firk_accuracy *accuracy);

/* |v - inv(P) (sigma M - J) v| / |v| for one column, not zero. Overwrites one of scratch. */
firk_status firk_linear_preconditioner_error(firk_linear *linear, firk_block v, firk_block scratch,
                                             const firk_accuracy *accuracy, double *error);

/* As firk_get_linearization. False if there is no point. */
bool firk_linear_get_point(firk_linear *linear, double *t, N_Vector *y, N_Vector *fy,
                           double *gamma);

#endif
