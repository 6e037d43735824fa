/* SIMD LU over the shifts for a small dense matrix: four at once, each with its own pivots. */
#include "linear/direct/simd_shifts.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The diagonal stays the pivot unless an entry below it is larger by the inverse of this. */
static const double pivot_threshold = 0.1;

enum {
    /* A larger matrix is updated for so many pivots at a time, and so is read less often. */
    PANEL = 4,
    MOST_UNBLOCKED = 12
};

/* Two rows that change places in some of the lanes. */
typedef struct {
    firk_bits lanes;
    int first, second;
} exchange;

typedef struct {
    int n, exchange_count;
    firk_lane_map map;
    firk_pair *a; /* by rows: L below the diagonal, inv(D) on it, inv(D) U above it */
    exchange *exchanges;
    double *row_scale; /* beyond MOST_UNBLOCKED, so that the units of the rows choose no pivot */
} factors;

static firk_status analyze(const firk_plan *plan, void **analysis, firk_costs *costs)
{
    const double n = plan->pencil->pattern.n;
    const double factor = 10 + 10 * n + n * n + 0.3 * n * n * n;
    const double solve = 16 + 2 * n + 0.8 * n * n;

    *analysis = NULL;
    *costs = (firk_costs){{factor, factor}, {solve, solve}, {64 * n * n, 64 * n * n}, 0, 0};
    return FIRK_OK;
}

/* Rows that lie a power of two apart would compete for the same cache sets. */
FIRK_INLINE int pitch(int n)
{
    return n > MOST_UNBLOCKED ? n | 1 : n;
}

static factors *allocate(size_t n)
{
    const size_t entries = n * (size_t)pitch((int)n);
    factors *f = malloc(sizeof *f + FIRK_ALIGNMENT + entries * sizeof(firk_pair) +
                        n * (FIRK_LANES * sizeof(exchange) + sizeof(double)));

    if (!f)
        return NULL;
    f->n = (int)n;
    f->a = firk_align(f + 1);
    f->exchanges = (exchange *)(f->a + entries);
    f->row_scale = (double *)(f->exchanges + n * FIRK_LANES);
    return f;
}

FIRK_INLINE void swap_lanes(firk_pair *a, firk_pair *b, const firk_bits *lanes)
{
    const firk_bits re = ((firk_bits)a->re ^ (firk_bits)b->re) & *lanes;
    const firk_bits im = ((firk_bits)a->im ^ (firk_bits)b->im) & *lanes;

    *a = (firk_pair){(firk_lanes)((firk_bits)a->re ^ re), (firk_lanes)((firk_bits)a->im ^ im)};
    *b = (firk_pair){(firk_lanes)((firk_bits)b->re ^ re), (firk_lanes)((firk_bits)b->im ^ im)};
}

/* Brings each lane's largest entry of column k to the diagonal, in one exchange a lane at most. */
FIRK_INLINE void pivot(factors *f, int n, int k)
{
    firk_pair *a = f->a;
    firk_bits largest = (firk_bits)FIRK_MAGNITUDE(a[k * pitch(n) + k]);
    firk_bits row = {0};

    for (int i = k + 1; i < n; i++) {
        const firk_lanes size = FIRK_MAGNITUDE(a[i * pitch(n) + k]);
        const firk_bits larger = size > (firk_lanes)largest;

        largest = (larger & (firk_bits)size) | (~larger & largest);
        row = (larger & i) | (~larger & row);
    }
    for (int lane = 0; lane < FIRK_LANES; lane++) {
        const int i = (int)row[lane];

        if (i == 0)
            continue;
        const firk_bits lanes = (firk_bits){row[0], row[1], row[2], row[3]} == i;

        for (int j = 0; j < n; j++)
            swap_lanes(&a[k * pitch(n) + j], &a[i * pitch(n) + j], &lanes);
        f->exchanges[f->exchange_count++] = (exchange){lanes, k, i};
        row &= ~lanes;
    }
}

/* Puts the pivot's inverse on the diagonal, or returns false if there is none. */
FIRK_INLINE bool find_pivot(factors *f, int n, int k)
{
    firk_pair *a = f->a;
    const firk_lanes size = FIRK_MAGNITUDE(a[k * pitch(n) + k]);
    firk_bits poor = size < DBL_MIN;

    for (int i = k + 1; i < n; i++)
        poor |= size < pivot_threshold * FIRK_MAGNITUDE(a[i * pitch(n) + k]);
    if (firk_any(&poor)) {
        pivot(f, n, k);
        poor = FIRK_MAGNITUDE(a[k * pitch(n) + k]) < DBL_MIN;
        if (firk_any(&poor))
            return false;
    }
    firk_pair_invert(&a[k * pitch(n) + k]);
    return true;
}

/* row_j -= sum_m row_m U_mj for j from `from` up to `to`, over `count` pivots m from `first` on. */
FIRK_INLINE void update_row(firk_pair *row, const firk_pair *a, int n, int first, int count,
                            int from, int to)
{
    firk_pair left[PANEL];

    for (int m = 0; m < count; m++)
        left[m] = row[first + m];
    for (int j = from; j < to; j++) {
        firk_pair entry = row[j];

        for (int m = 0; m < count; m++)
            firk_pair_subtract(&entry, &left[m], &a[(first + m) * pitch(n) + j]);
        row[j] = entry;
    }
}

/*
 * Eliminates `width` columns from `first` on. Beyond them, only the pivots' own rows are updated
 * until the end. Returns the column that has no pivot, or -1.
 */
FIRK_INLINE int eliminate(factors *f, int n, int first, int width)
{
    firk_pair *a = f->a;
    const int end = first + width;

    for (int k = first; k < end; k++) {
        if (!find_pivot(f, n, k))
            return k;

        const firk_pair inverse = a[k * pitch(n) + k];

        for (int m = first; m < k; m++)
            update_row(a + k * pitch(n), a, n, m, 1, end, n);
        for (int j = k + 1; j < n; j++)
            firk_pair_multiply(&a[k * pitch(n) + j], &inverse);
        for (int i = k + 1; i < n; i++)
            update_row(a + i * pitch(n), a, n, k, 1, k + 1, end);
    }
    for (int i = first + 1; i < n; i++) {
        if (i >= end)
            update_row(a + i * pitch(n), a, n, first, width, end, n);
        for (int m = first; m < end && m < i; m++)
            firk_pair_multiply(&a[i * pitch(n) + m], &a[m * pitch(n) + m]);
    }
    return -1;
}

static void find_row_scale(factors *f, const firk_pencil *pencil, double shift)
{
    memset(f->row_scale, 0, (size_t)f->n * sizeof(double));
    for (int p = 0; p < firk_pattern_size(&pencil->pattern); p++)
        f->row_scale[pencil->pattern.row[p]] += fabs(shift * pencil->M[p]) + fabs(pencil->J[p]);
    for (int i = 0; i < f->n; i++)
        f->row_scale[i] = isnormal(f->row_scale[i]) ? 1 / f->row_scale[i] : 1;
}

FIRK_INLINE void assemble(factors *f, int n, const firk_pencil *pencil, const firk_pair *sigma)
{
    const firk_pattern *pattern = &pencil->pattern;
    const bool is_full = pattern->start[n] == n * n;

    if (!is_full)
        memset(f->a, 0, (size_t)n * pitch(n) * sizeof *f->a);
    for (int j = 0; j < n; j++) {
        const int first = is_full ? j * n : pattern->start[j];

        for (int k = 0; k < (is_full ? n : pattern->start[j + 1] - first); k++) {
            const int i = is_full ? k : pattern->row[first + k];
            const double scale = n > MOST_UNBLOCKED ? f->row_scale[i] : 1;
            const double M = scale * pencil->M[first + k], J = scale * pencil->J[first + k];

            f->a[i * pitch(n) + j] = (firk_pair){sigma->re * M - J, sigma->im * M};
        }
    }
}

FIRK_INLINE int factor_size(factors *f, int n, const firk_pencil *pencil, const firk_pair *sigma)
{
    int column = -1, k = 0;

    if (n > MOST_UNBLOCKED)
        find_row_scale(f, pencil, fabs(sigma->re[0]) + fabs(sigma->im[0]));
    assemble(f, n, pencil, sigma);
    for (; n > MOST_UNBLOCKED && k + PANEL <= n && column < 0; k += PANEL)
        column = eliminate(f, n, k, PANEL);
    for (; k < n && column < 0; k++)
        column = eliminate(f, n, k, 1);
    return column;
}

/* The smallest sizes are constants to the compiler, which unrolls their loops. */
FIRK_VECTORIZED
static int factor_dense_simd(factors *f, const firk_pencil *pencil, const firk_shifts *group)
{
    firk_pair sigma;

    firk_spread_shifts(group, &sigma, &f->map);
    f->exchange_count = 0;
    switch (f->n) {
    case 2:
        return factor_size(f, 2, pencil, &sigma);
    case 3:
        return factor_size(f, 3, pencil, &sigma);
    case 4:
        return factor_size(f, 4, pencil, &sigma);
    default:
        return factor_size(f, f->n, pencil, &sigma);
    }
}

static firk_status factor(const firk_plan *plan, void *analysis, void **held,
                          const firk_shifts *group, int *column)
{
    (void)analysis;
    if (!*held)
        *held = allocate((size_t)plan->pencil->pattern.n);
    if (!*held)
        return FIRK_ERR_MEMORY;
    *column = factor_dense_simd(*held, plan->pencil, group);
    return *column < 0 ? FIRK_OK : FIRK_ERR_SINGULAR;
}

/* sum -= a . x over so many entries in this direction. A long sum runs in several chains. */
FIRK_INLINE void subtract_products(firk_pair *sum, const firk_pair *a, const firk_pair *x,
                                   int count, int direction)
{
    int j = 0;

    if (count > MOST_UNBLOCKED) {
        firk_pair chains[PANEL] = {*sum};

        for (; count > PANEL; count -= PANEL)
            for (int c = 0; c < PANEL; c++, j += direction)
                firk_pair_subtract(&chains[c], &a[j], &x[j]);
        *sum = (firk_pair){(chains[0].re + chains[1].re) + (chains[2].re + chains[3].re),
                           (chains[0].im + chains[1].im) + (chains[2].im + chains[3].im)};
    }
    for (; count > 0; count--, j += direction)
        firk_pair_subtract(sum, &a[j], &x[j]);
}

/* Each sum takes the latest unknown last, so that the rows overlap in the processor. */
FIRK_INLINE void solve_size(const factors *f, int n, const firk_lane_map *map, double *r,
                            size_t stride)
{
    firk_pair x[FIRK_SIMD_DENSE_LIMIT] __attribute__((aligned(FIRK_ALIGNMENT)));
    const firk_pair *a = f->a;

    firk_pack(n, x, *map, r, stride);
    for (int i = 0; n > MOST_UNBLOCKED && i < n; i++)
        x[i] = (firk_pair){f->row_scale[i] * x[i].re, f->row_scale[i] * x[i].im};
    for (const exchange *e = f->exchanges; e < f->exchanges + f->exchange_count; e++)
        swap_lanes(&x[e->first], &x[e->second], &e->lanes);
    for (int i = 1; i < n; i++) {
        firk_pair sum = x[i];

        subtract_products(&sum, a + i * pitch(n), x, i, 1);
        x[i] = sum;
    }
    for (int i = n - 1; i >= 0; i--) {
        firk_pair sum = x[i];

        firk_pair_multiply(&sum, &a[i * pitch(n) + i]);
        subtract_products(&sum, a + i * pitch(n) + n - 1, x + n - 1, n - 1 - i, -1);
        x[i] = sum;
    }
    firk_unpack(n, x, *map, r, stride);
}

FIRK_VECTORIZED
static void solve_dense_simd(const factors *f, const firk_lane_map *map, double *r, size_t stride)
{
    switch (f->n) {
    case 2:
        solve_size(f, 2, map, r, stride);
        break;
    case 3:
        solve_size(f, 3, map, r, stride);
        break;
    case 4:
        solve_size(f, 4, map, r, stride);
        break;
    case 5:
        solve_size(f, 5, map, r, stride);
        break;
    case 6:
        solve_size(f, 6, map, r, stride);
        break;
    default:
        solve_size(f, f->n, map, r, stride);
    }
}

static void solve(void *held, double *r, size_t stride)
{
    const factors *f = held;

    solve_dense_simd(f, &f->map, r, stride);
}

static void solve_real(void *held, int count, double *r, size_t stride)
{
    for (int j = 0; j < count; j += 2 * FIRK_LANES) {
        const firk_lane_map map = firk_map_columns(count - j);

        solve_dense_simd(held, &map, r + j * stride, stride);
    }
}

const firk_backend firk_simd_dense = {FIRK_LANES, analyze, factor, solve, solve_real, free, free};
