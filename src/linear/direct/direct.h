/* Factors of one pencil at a set of shifts, from whichever back end suits it. */
#ifndef FIRK_LINEAR_DIRECT_DIRECT_H
#define FIRK_LINEAR_DIRECT_DIRECT_H

#include "linear/linear.h"
#include "model/pencil.h"

typedef struct firk_direct firk_direct;

/* From firk_direct_create alone: FIRK_ERR_MEMORY for factors that cannot fit. */
#define FIRK_TOO_LARGE ((firk_status)-100)

/*
 * Borrows the pencil, whose values may change but not its pattern, the space for its threads, and
 * `error`. Refuses factors that cannot fit before it allocates them. *direct is NULL on failure.
 */
firk_status firk_direct_create(firk_direct **direct, const firk_pencil *pencil,
                               const firk_space *space, const firk_linear_settings *settings,
                               firk_error *error);
void firk_direct_destroy(firk_direct *direct);

/* Refuses a kind that cannot fit n unknowns, whatever the pattern. */
firk_status firk_direct_check_size(double n, const firk_linear_settings *settings,
                                   firk_error *error);

/*
 * From now on large factors may be kept in single precision, if a test solve then errs by less than
 * a thousandth in the norm of these weights, which it copies.
 */
firk_status firk_direct_allow_single(firk_direct *direct, firk_block weights);

/* Changes when the back end that pivots takes over for good. */
const char *firk_direct_name(const firk_direct *direct);

/* Fills in the estimates of factor, solve and bytes. */
void firk_direct_estimate_costs(const firk_direct *direct, int stages, bool split,
                                firk_linear_costs *total);

/* These are as their namesakes in linear.h. Column j of r starts at r + j stride. */
void firk_direct_reset(firk_direct *direct);
firk_status firk_direct_factor(firk_direct *direct, const firk_shifts *shifts);
/* Returns the number of shifts. */
int firk_direct_solve(firk_direct *direct, firk_block r);
/* For one real shift: any number of the space's columns, or of columns in a padded array. */
void firk_direct_solve_columns(firk_direct *direct, int count, firk_block r);
void firk_direct_solve_real(firk_direct *direct, int count, double *r, size_t stride);

/* Solves for the first shift, and for those in its group: r needs 2 FIRK_LANES columns. */
void firk_direct_solve_first(firk_direct *direct, double *r, size_t stride);

#endif
