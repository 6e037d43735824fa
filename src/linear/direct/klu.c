/* Sparse LU from KLU: one analysis with AMD or COLAMD, then guarded refactorization. */
#include "linear/direct/klu_triangular.h"

#include <btf.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Old pivots are kept until they are this much worse than they were when they were chosen. */
static const double growth_decline = 1e-3;
static const double spread_decline = 1e-6;

/* KLU has no estimate for COLAMD, whose factors are about this many times those of AMD. */
static const double colamd_fill = 1.5, colamd_flops = 2.5;

enum {
    /* KLU's numbers for orderings: one that suits any choice of pivot rows, and one by callback. */
    COLAMD_ORDER = 1,
    GIVEN_ORDER = 3
};

typedef struct {
    const firk_pattern *pattern;
    firk_klu_factors lu; /* its analysis is borrowed */
    klu_common common;
    bool real;
    double rgrowth, rcond; /* of the last factorization that chose pivots */
    double *values;
    firk_triangular triangular;
} factors;

bool firk_klu_is_reducible(const firk_pattern *pattern)
{
    const size_t n = (size_t)pattern->n;
    int *work = malloc((6 * n + 1) * sizeof *work);
    int largest = 0;

    if (!work)
        return true; /* KLU serves any pattern */

    int *bounds = work + 5 * n;
    const int blocks =
        btf_strongcomp(pattern->n, pattern->start, pattern->row, NULL, work + 4 * n, bounds, work);

    for (int k = 0; k < blocks; k++)
        largest = bounds[k + 1] - bounds[k] > largest ? bounds[k + 1] - bounds[k] : largest;
    free(work);
    return largest < pattern->n / 2;
}

/* KLU's callback for an ordering. Returns the entries of L. */
static int order_as_tree(int n, int *start, int *row, int *pivot, klu_common *common)
{
    const firk_tree *tree = common->user_data;

    (void)start, (void)row;
    memcpy(pivot, tree->pivot, (size_t)n * sizeof *pivot);
    return (int)fmin((tree->fill + n) / 2, FIRK_MAX_ENTRIES);
}

static firk_status analyze(const firk_plan *plan, void **analysis, firk_costs *costs)
{
    const firk_pattern *pattern = &plan->pencil->pattern;
    firk_tree tree = plan->tree;
    const bool has_tree = tree.pivot != NULL;
    klu_common common;

    klu_defaults(&common);
    if (plan->is_saddle)
        common.ordering = COLAMD_ORDER;
    if (has_tree) {
        common.btf = 0;
        common.ordering = GIVEN_ORDER;
        common.user_order = order_as_tree;
        common.user_data = &tree;
    }

    klu_symbolic *symbolic = klu_analyze(pattern->n, pattern->start, pattern->row, &common);

    *analysis = symbolic;
    if (!symbolic)
        return FIRK_ERR_MEMORY;

    const double n = pattern->n;
    const double fill = plan->is_saddle ? colamd_fill * plan->order.fill
                        : has_tree      ? tree.fill
                                        : symbolic->lnz + symbolic->unz + symbolic->nzoff;
    const double flops = plan->is_saddle ? colamd_flops * plan->order.flops
                         : has_tree      ? tree.flops
                                         : symbolic->est_flops;

    *costs = (firk_costs){{10 * n + 3 * fill + 0.42 * flops, 25 * n + 6 * fill + 0.8 * flops},
                          {6 * n + fill, 10 * n + 1.5 * fill},
                          {170 * n + 12 * fill, 240 * n + 20 * fill},
                          0.5 * n,
                          0};

    return FIRK_OK;
}

static void destroy(void *analysis)
{
    klu_symbolic *symbolic = analysis;
    klu_common common;

    klu_defaults(&common);
    klu_free_symbolic(&symbolic, &common);
}

static void free_numeric(factors *f)
{
    (f->real ? klu_free_numeric : klu_z_free_numeric)(&f->lu.numeric, &f->common);
}

static void release(void *held)
{
    factors *f = held;

    if (!f)
        return;
    free_numeric(f);

    free(f);
}

static factors *allocate(const firk_pattern *pattern, klu_symbolic *symbolic, bool real)
{
    const int n = pattern->n;
    const int parts = real ? 1 : 2;
    const size_t numbers =
        firk_triangular_work_size(n) + (size_t)firk_pattern_size(pattern) * parts;
    factors *f =
        malloc(sizeof *f + FIRK_ALIGNMENT + numbers * sizeof(double) + (size_t)n * sizeof(int));

    if (!f)
        return NULL;

    double *x = firk_align(f + 1);
    int *unknown = (int *)(x + numbers);

    *f =
        (factors){.pattern = pattern,
                  .lu.symbolic = symbolic,
                  .real = real,
                  .values = x + firk_triangular_work_size(n),
                  .triangular = {firk_klu_substitute, &f->lu, n, 1, NULL, unknown, x, false, NULL}};
    klu_defaults(&f->common);
    for (int k = 0; k < n; k++)
        unknown[symbolic->Q[k]] = k;
    return f;
}

/* Leaves the spread of the pivots and their reciprocal growth in f->common. */
static bool rate_pivots(factors *f)
{
    return (f->real ? klu_rcond : klu_z_rcond)(f->lu.symbolic, f->lu.numeric, &f->common) &&
           f->common.rcond > 0 &&
           (f->real ? klu_rgrowth : klu_z_rgrowth)(f->pattern->start, f->pattern->row, f->values,
                                                   f->lu.symbolic, f->lu.numeric, &f->common);
}

/* klu_refactor reports success for tiny pivots, and for zero ones in blocks of size one. */
static bool refactor(factors *f)
{
    return (f->real ? klu_refactor : klu_z_refactor)(f->pattern->start, f->pattern->row, f->values,
                                                     f->lu.symbolic, f->lu.numeric, &f->common) &&
           rate_pivots(f) && f->common.rcond >= spread_decline * f->rcond &&
           f->common.rgrowth >= growth_decline * f->rgrowth;
}

static firk_status choose_pivots(factors *f, int *column)
{
    free_numeric(f);
    f->lu.numeric = (f->real ? klu_factor : klu_z_factor)(f->pattern->start, f->pattern->row,
                                                          f->values, f->lu.symbolic, &f->common);
    if (!f->lu.numeric) {
        *column = f->common.singular_col;
        return f->common.status == KLU_SINGULAR ? FIRK_ERR_SINGULAR : FIRK_ERR_MEMORY;
    }
    f->rgrowth = rate_pivots(f) ? f->common.rgrowth : 1;
    f->rcond = f->common.rcond;
    return FIRK_OK;
}

static firk_status factor(const firk_plan *plan, void *analysis, void **held,
                          const firk_shifts *group, int *column)
{
    const bool real = firk_shifts_are_real(group);
    factors *f = *held;

    if (!f || f->real != real) {
        release(f);
        *held = f = allocate(&plan->pencil->pattern, analysis, real);
        if (!f)
            return FIRK_ERR_MEMORY;
    }
    firk_shifted_values(plan->pencil, group, f->values);
    if (!f->lu.numeric || !refactor(f))
        FIRK_TRY(choose_pivots(f, column));
    f->triangular.equation = f->lu.numeric->Pinv;
    return FIRK_OK;
}

static void solve_real(void *held, int count, double *r, size_t stride)
{
    factors *f = held;

    if (FIRK_KLU_IS_KNOWN)
        firk_triangular_solve(&f->triangular, count, r, stride);
    else
        klu_solve(f->lu.symbolic, f->lu.numeric, (int)stride, count, r, &f->common);
}

static void solve_complex(void *held, double *r, size_t stride)
{
    factors *f = held;

    firk_interleave(f->triangular.n, f->triangular.x, r, stride);
    klu_z_solve(f->lu.symbolic, f->lu.numeric, f->triangular.n, 1, f->triangular.x, &f->common);
    firk_deinterleave(f->triangular.n, f->triangular.x, r, stride);
}

const firk_backend firk_klu = {1, analyze, factor, solve_complex, solve_real, release, destroy};
