/* What a direct solver for (sigma M - J) v = r provides. */
#ifndef FIRK_LINEAR_DIRECT_BACKEND_H
#define FIRK_LINEAR_DIRECT_BACKEND_H

#include "linear/direct/elimination_tree.h"
#include "linear/linear.h"
#include "model/pencil.h"

enum {
    /* The most real right-hand sides in one triangular solve. */
    FIRK_SOLVE_COLUMNS = 8,
    /* The most unknowns for firk_simd_dense, beyond which LAPACK is as fast, and for one shift. */
    FIRK_SIMD_DENSE_LIMIT = 112,
    FIRK_SIMD_DENSE_LIMIT_ALONE = 40
};

/* What is known of a pencil before any back end looks at it. */
typedef struct {
    const firk_pencil *pencil;
    bool may_split; /* as in firk_linear_settings */
    int threads;
    firk_team *team;    /* with a second thread for the group, while there is only one; else NULL */
    double *tolerances; /* of the unknowns, if factors may be in single precision; else NULL */
    int lower, upper;   /* its bandwidths */
    bool is_saddle;     /* so many pivots must lie off the diagonal that `order` is only a guide */
    bool with_blas;     /* for firk_multifrontal, which is slower without */
    firk_order order;   /* for firk_static_pivot */
    firk_tree tree;     /* for firk_multifrontal; others may use it if it is not zeroed */
} firk_plan;

/*
 * Cost estimates in the units of firk_linear_costs, for one group of shifts: [0] a real one, [1]
 * any other. Each back end's formulas were fitted to the least CPU time of repeated calls on one
 * Zen 5 core, on the matrices of problems/ from 2 to 40000 unknowns, and lie within about 30% of
 * it.
 */
typedef struct {
    double factor[2], solve[2], bytes[2];
    double column; /* each real column after the first, besides a solve[0] for every eight */
    double saved_by_threads; /* the share of these times, for a group that is alone */
} firk_costs;

/*
 * Groups are factored and solved concurrently, so only `analyze` writes to *analysis, and nothing
 * writes a message. Column j of r starts at r + j stride, and is padded to a multiple of
 * FIRK_LANES.
 */
typedef struct {
    int width; /* the most shifts in a group */

    /* Makes no allocation of the size of the factors. Fails only for lack of memory. */
    firk_status (*analyze)(const firk_plan *plan, void **analysis, firk_costs *costs);

    /*
     * Creates or renews *factors. FIRK_ERR_SINGULAR: it found no usable pivot for *column, which a
     * back end that keeps to the diagonal may also say of a regular matrix.
     */
    firk_status (*factor)(const firk_plan *plan, void *analysis, void **factors,
                          const firk_shifts *group, int *column);

    /* For any group but one real shift. */
    void (*solve)(void *factors, double *r, size_t stride);
    void (*solve_real)(void *factors, int count, double *r, size_t stride);

    /* Both accept NULL. */
    void (*release)(void *factors);
    void (*destroy)(void *analysis);
} firk_backend;

/* Sets factor, solve and bytes for all shifts of so many stages, in groups of `width`. */
void firk_total_costs(const firk_costs *costs, int width, int threads, int stages, bool split,
                      firk_linear_costs *total);

/* These pivot by rows. */
extern const firk_backend firk_simd_dense, firk_lapack_dense, firk_lapack_band, firk_klu;

/* These take their pivots from the diagonal. */
extern const firk_backend firk_static_pivot, firk_multifrontal;

/* Whether the pattern's block triangular form has no block of half its size. */
bool firk_klu_is_reducible(const firk_pattern *pattern);

static inline bool firk_shifts_are_real(const firk_shifts *group)
{
    return group->count == 1 && group->im[0] == 0;
}

/* The entries of sigma M - J for a group of one shift: real, or as pairs (re, im). */
void firk_shifted_values(const firk_pencil *pencil, const firk_shifts *group, double *values);

/* Between two columns, real and imaginary part, and n pairs. */
void firk_interleave(int n, double *pairs, const double *r, size_t stride);
void firk_deinterleave(int n, const double *pairs, double *r, size_t stride);

#endif
