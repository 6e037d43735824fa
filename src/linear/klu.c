/* Sparse LU from KLU: one analysis with AMD, then guarded refactorization. */
#include "linear/backend.h"

#include <klu.h>

#include <math.h>
#include <stdlib.h>

/* Old pivots are kept until they are this much worse than they were when they were chosen. */
static const double growth_decline = 1e-3;
static const double spread_decline = 1e-6;

typedef struct {
    const firk_pattern *pattern;
    klu_symbolic *symbolic; /* borrowed */
    klu_numeric *numeric;
    klu_common common;
    bool real;
    double rgrowth, rcond; /* of the last factorization that chose pivots */
    double *values, *pairs;
} factors;

static firk_status analyze(const firk_plan *plan, void **analysis, firk_costs *costs)
{
    const firk_pattern *pattern = &plan->pencil->pattern;
    klu_common common;

    klu_defaults(&common);

    klu_symbolic *symbolic = klu_analyze(pattern->n, pattern->start, pattern->row, &common);

    *analysis = symbolic;
    if (!symbolic)
        return FIRK_ERR_MEMORY;

    const double n = pattern->n;
    const double fill = symbolic->lnz + symbolic->unz + symbolic->nzoff;
    const double flops = symbolic->est_flops;

    *costs = (firk_costs){{30 * n + 4 * fill + 0.3 * flops, 45 * n + 6 * fill + 0.5 * flops},
                          {6 * n + 0.7 * fill, 12 * n + 1.1 * fill},
                          {100 * n + 12 * fill, 170 * n + 20 * fill},
                          3 * n + 0.3 * fill};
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
    (f->real ? klu_free_numeric : klu_z_free_numeric)(&f->numeric, &f->common);
}

static void release(void *held)
{
    factors *f = held;

    if (!f)
        return;
    free_numeric(f);
    free(f->values);
    free(f);
}

static factors *allocate(const firk_plan *plan, klu_symbolic *symbolic, bool real)
{
    const firk_pattern *pattern = &plan->pencil->pattern;
    const size_t size = (size_t)firk_pattern_size(pattern);
    factors *f = calloc(1, sizeof *f);
    double *values = malloc((real ? size : 2 * (size + (size_t)pattern->n)) * sizeof *values);

    if (!f || !values) {
        free(f);
        free(values);
        return NULL;
    }
    f->pattern = pattern;
    f->symbolic = symbolic;
    f->real = real;
    f->values = values;
    f->pairs = real ? NULL : values + 2 * size;
    klu_defaults(&f->common);
    return f;
}

/* Leaves the spread of the pivots and their reciprocal growth in f->common. */
static bool rate_pivots(factors *f)
{
    return (f->real ? klu_rcond : klu_z_rcond)(f->symbolic, f->numeric, &f->common) &&
           f->common.rcond > 0 &&
           (f->real ? klu_rgrowth : klu_z_rgrowth)(f->pattern->start, f->pattern->row, f->values,
                                                   f->symbolic, f->numeric, &f->common);
}

/* klu_refactor reports success for tiny pivots, and for zero ones in blocks of size one. */
static bool refactor(factors *f)
{
    return (f->real ? klu_refactor : klu_z_refactor)(f->pattern->start, f->pattern->row, f->values,
                                                     f->symbolic, f->numeric, &f->common) &&
           rate_pivots(f) && f->common.rcond >= spread_decline * f->rcond &&
           f->common.rgrowth >= growth_decline * f->rgrowth;
}

static firk_status choose_pivots(factors *f, int *column)
{
    free_numeric(f);
    f->numeric = (f->real ? klu_factor : klu_z_factor)(f->pattern->start, f->pattern->row,
                                                       f->values, f->symbolic, &f->common);
    if (!f->numeric) {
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
        *held = f = allocate(plan, analysis, real);
        if (!f)
            return FIRK_ERR_MEMORY;
    }
    firk_shifted_values(plan->pencil, group, f->values);
    return f->numeric && refactor(f) ? FIRK_OK : choose_pivots(f, column);
}

static void solve_real(void *held, int count, double *r, size_t stride)
{
    factors *f = held;

    klu_solve(f->symbolic, f->numeric, (int)stride, count, r, &f->common);
}

static void solve_complex(void *held, double *r, size_t stride)
{
    factors *f = held;
    const int n = f->pattern->n;

    firk_interleave(n, f->pairs, r, stride);
    klu_z_solve(f->symbolic, f->numeric, n, 1, f->pairs, &f->common);
    firk_deinterleave(n, f->pairs, r, stride);
}

const firk_backend firk_klu = {1, analyze, factor, solve_complex, solve_real, release, destroy};
