/*
 * Dense and band LU with partial pivoting, from LAPACK. Rows are scaled first, so that the units of
 * the equations do not choose the pivots.
 */
#include "linear/direct/backend.h"

#include "linear/guards.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Complex arrays are pairs of doubles. The last argument of a solve is Fortran's string length. */
typedef void dense_factor(const firk_fortran_int *m, const firk_fortran_int *n, double *a,
                          const firk_fortran_int *lda, firk_fortran_int *pivots,
                          firk_fortran_int *info);
typedef void dense_solve(const char *trans, const firk_fortran_int *n,
                         const firk_fortran_int *count, const double *a,
                         const firk_fortran_int *lda, const firk_fortran_int *pivots, double *b,
                         const firk_fortran_int *ldb, firk_fortran_int *info, size_t length);
typedef void band_factor(const firk_fortran_int *m, const firk_fortran_int *n,
                         const firk_fortran_int *lower, const firk_fortran_int *upper, double *a,
                         const firk_fortran_int *lda, firk_fortran_int *pivots,
                         firk_fortran_int *info);
typedef void band_solve(const char *trans, const firk_fortran_int *n, const firk_fortran_int *lower,
                        const firk_fortran_int *upper, const firk_fortran_int *count,
                        const double *a, const firk_fortran_int *lda,
                        const firk_fortran_int *pivots, double *b, const firk_fortran_int *ldb,
                        firk_fortran_int *info, size_t length);
extern dense_factor dgetrf_, zgetrf_;
extern dense_solve dgetrs_, zgetrs_;
extern band_factor dgbtrf_, zgbtrf_;
extern band_solve dgbtrs_, zgbtrs_;

typedef struct {
    bool band;
    firk_fortran_int n, lower, upper;
    firk_fortran_int height; /* of a stored column */
    int parts, capacity;     /* doubles an entry: in use, and allocated */
    double *pairs, *row_scale;
    firk_fortran_int *pivots;
    double a[];
} factors;

static firk_status analyze_dense(const firk_plan *plan, void **analysis, firk_costs *costs)
{
    const double n = plan->pencil->pattern.n;
    const double cube = n * n * n;

    *analysis = NULL;
    *costs = (firk_costs){{300 + 2.5 * n * n + 0.012 * cube, 400 + 4 * n * n + 0.055 * cube},
                          {100 + 12 * n + 0.13 * n * n, 120 + 15 * n + 0.5 * n * n},
                          {8 * n * n, 16 * n * n},
                          0.08 * n * n,
                          0};
    return FIRK_OK;
}

static firk_status analyze_band(const firk_plan *plan, void **analysis, firk_costs *costs)
{
    const double n = plan->pencil->pattern.n;
    const double height = 2.0 * plan->lower + plan->upper + 1;
    const double updates = (double)plan->lower * (plan->upper + 1);

    *analysis = NULL;
    *costs =
        (firk_costs){{n * (40 + 2 * height + 0.3 * updates), n * (60 + 4 * height + 0.7 * updates)},
                     {n * (25 + 0.25 * height), n * (40 + 0.5 * height)},
                     {8 * n * height, 16 * n * height},
                     n * (15 + 0.2 * height),
                     0};
    return FIRK_OK;
}

static factors *allocate(const firk_plan *plan, bool band, int parts)
{
    const size_t n = (size_t)plan->pencil->pattern.n;
    const int height = band ? 2 * plan->lower + plan->upper + 1 : (int)n;
    const size_t size = n * (size_t)height * (size_t)parts;
    factors *f = malloc(sizeof *f + (size + 3 * n) * sizeof(double) + n * sizeof(firk_fortran_int));

    if (f)
        *f = (factors){band,
                       (int)n,
                       plan->lower,
                       plan->upper,
                       height,
                       parts,
                       parts,
                       f->a + size,
                       f->a + size + 2 * n,
                       (firk_fortran_int *)(f->a + size + 3 * n)};
    return f;
}

static void scale_rows(factors *f, const firk_pencil *pencil, double re, double im)
{
    memset(f->row_scale, 0, (size_t)f->n * sizeof(double));
    for (int p = 0; p < firk_pattern_size(&pencil->pattern); p++)
        f->row_scale[pencil->pattern.row[p]] +=
            fabs(re * pencil->M[p] - pencil->J[p]) + fabs(im * pencil->M[p]);
    for (int i = 0; i < f->n; i++)
        f->row_scale[i] = isnormal(f->row_scale[i]) ? 1 / f->row_scale[i] : 1;
}

static void assemble(factors *f, const firk_pencil *pencil, double re, double im)
{
    const firk_pattern *pattern = &pencil->pattern;
    const size_t parts = (size_t)f->parts;
    const size_t origin = f->band ? (size_t)f->lower + (size_t)f->upper : 0;
    const size_t pitch = (size_t)f->height - f->band;

    memset(f->a, 0, (size_t)f->n * (size_t)f->height * parts * sizeof(double));
    for (int j = 0; j < f->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            double *entry = f->a + parts * (origin + (size_t)pattern->row[p] + (size_t)j * pitch);

            entry[0] = (re * pencil->M[p] - pencil->J[p]) * f->row_scale[pattern->row[p]];
            if (parts == 2)
                entry[1] = im * pencil->M[p] * f->row_scale[pattern->row[p]];
        }
}

static firk_status factor(const firk_plan *plan, bool band, void **held, const firk_shifts *group,
                          int *column)
{
    const bool real = firk_shifts_are_real(group);
    factors *f = *held;
    firk_fortran_int info = 0;

    if (!f || (!real && f->capacity < 2)) {
        free(f);
        *held = f = allocate(plan, band, real ? 1 : 2);
        if (!f)
            return FIRK_ERR_MEMORY;
    }
    f->parts = real ? 1 : 2;
    scale_rows(f, plan->pencil, group->re[0], group->im[0]);
    assemble(f, plan->pencil, group->re[0], group->im[0]);

    const int setting = firk_blas_enter();

    if (band)
        (real ? dgbtrf_ : zgbtrf_)(&f->n, &f->n, &f->lower, &f->upper, f->a, &f->height, f->pivots,
                                   &info);
    else
        (real ? dgetrf_ : zgetrf_)(&f->n, &f->n, f->a, &f->height, f->pivots, &info);
    firk_blas_leave(setting);
    *column = (int)info - 1;
    return info == 0 ? FIRK_OK : FIRK_ERR_SINGULAR;
}

static firk_status factor_dense(const firk_plan *plan, void *analysis, void **held,
                                const firk_shifts *group, int *column)
{
    (void)analysis;
    return factor(plan, false, held, group, column);
}

static firk_status factor_band(const firk_plan *plan, void *analysis, void **held,
                               const firk_shifts *group, int *column)
{
    (void)analysis;
    return factor(plan, true, held, group, column);
}

static void substitute(const factors *f, firk_fortran_int count, double *r, size_t stride)
{
    const firk_fortran_int pitch = (firk_fortran_int)stride;
    firk_fortran_int info = 0;
    const int setting = firk_blas_enter();

    if (f->band)
        (f->parts == 1 ? dgbtrs_ : zgbtrs_)("N", &f->n, &f->lower, &f->upper, &count, f->a,
                                            &f->height, f->pivots, r, &pitch, &info, 1);
    else
        (f->parts == 1 ? dgetrs_ : zgetrs_)("N", &f->n, &count, f->a, &f->height, f->pivots, r,
                                            &pitch, &info, 1);
    firk_blas_leave(setting);
}

static void scale_right_hand_sides(const factors *f, int count, double *r, size_t stride)
{
    for (int j = 0; j < count; j++)
        for (int i = 0; i < f->n; i++)
            r[j * stride + i] *= f->row_scale[i];
}

static void solve_columns(void *held, int count, double *r, size_t stride)
{
    scale_right_hand_sides(held, count, r, stride);
    substitute(held, count, r, stride);
}

static void solve_complex(void *held, double *r, size_t stride)
{
    factors *f = held;

    scale_right_hand_sides(f, 2, r, stride);
    firk_interleave((int)f->n, f->pairs, r, stride);
    substitute(f, 1, f->pairs, (size_t)f->n);
    firk_deinterleave((int)f->n, f->pairs, r, stride);
}

const firk_backend firk_lapack_dense = {
    1, analyze_dense, factor_dense, solve_complex, solve_columns, free, free};
const firk_backend firk_lapack_band = {
    1, analyze_band, factor_band, solve_complex, solve_columns, free, free};
