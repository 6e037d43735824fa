/* SIMD LU over the shifts for a small dense matrix: four at once, each with its own pivots. */
#include "linear/direct/simd_shifts.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* The diagonal stays the pivot unless an entry below it is larger by the inverse of this. */
static const double pivot_threshold = 0.1;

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

static factors *allocate(size_t n)
{
    factors *f = malloc(sizeof *f + FIRK_ALIGNMENT + n * n * sizeof(firk_pair) +
                        n * FIRK_LANES * sizeof(exchange));

    if (!f)
        return NULL;
    f->n = (int)n;
    f->a = firk_align(f + 1);
    f->exchanges = (exchange *)(f->a + n * n);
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
    firk_bits largest = (firk_bits)FIRK_MAGNITUDE(a[k * n + k]);
    firk_bits row = {0};

    for (int i = k + 1; i < n; i++) {
        const firk_lanes size = FIRK_MAGNITUDE(a[i * n + k]);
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
            swap_lanes(&a[k * n + j], &a[i * n + j], &lanes);
        f->exchanges[f->exchange_count++] = (exchange){lanes, k, i};
        row &= ~lanes;
    }
}

/* Returns the column that has no pivot, or -1. */
FIRK_INLINE int eliminate(factors *f, int n)
{
    firk_pair *a = f->a;

    for (int k = 0; k < n; k++) {
        const firk_lanes size = FIRK_MAGNITUDE(a[k * n + k]);
        firk_bits poor = size < DBL_MIN;

        for (int i = k + 1; i < n; i++)
            poor |= size < pivot_threshold * FIRK_MAGNITUDE(a[i * n + k]);
        if (firk_any(&poor)) {
            pivot(f, n, k);
            poor = FIRK_MAGNITUDE(a[k * n + k]) < DBL_MIN;
            if (firk_any(&poor))
                return k;
        }

        firk_pair inverse = a[k * n + k];

        firk_pair_invert(&inverse);
        a[k * n + k] = inverse;
        for (int j = k + 1; j < n; j++)
            firk_pair_multiply(&a[k * n + j], &inverse);
        for (int i = k + 1; i < n; i++) {
            const firk_pair below = a[i * n + k];

            for (int j = k + 1; j < n; j++)
                firk_pair_subtract(&a[i * n + j], &below, &a[k * n + j]);
            firk_pair_multiply(&a[i * n + k], &inverse);
        }
    }
    return -1;
}

FIRK_INLINE int factor_size(factors *f, int n, const firk_pencil *pencil, const firk_pair *sigma)
{
    const firk_pattern *pattern = &pencil->pattern;
    const double *M = pencil->M;
    const double *J = pencil->J;
    firk_pair *a = f->a;

    if (pattern->start[n] == n * n) {
        for (int j = 0; j < n; j++)
            for (int i = 0, p = j * n; i < n; i++, p++)
                a[i * n + j] = (firk_pair){sigma->re * M[p] - J[p], sigma->im * M[p]};
    } else {
        memset(a, 0, (size_t)n * n * sizeof *a);
        for (int j = 0; j < n; j++)
            for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
                a[pattern->row[p] * n + j] = (firk_pair){sigma->re * M[p] - J[p], sigma->im * M[p]};
    }
    return eliminate(f, n);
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

/* Each sum takes the latest unknown last, so that the rows overlap in the processor. */
FIRK_INLINE void solve_size(const factors *f, int n, const firk_lane_map *map, double *r,
                            size_t stride)
{
    firk_pair x[FIRK_SIMD_DENSE_LIMIT] __attribute__((aligned(FIRK_ALIGNMENT)));
    const firk_pair *a = f->a;

    firk_pack(n, x, *map, r, stride);
    for (const exchange *e = f->exchanges; e < f->exchanges + f->exchange_count; e++)
        swap_lanes(&x[e->first], &x[e->second], &e->lanes);
    for (int i = 1; i < n; i++) {
        firk_pair sum = x[i];

        for (int j = 0; j < i; j++)
            firk_pair_subtract(&sum, &a[i * n + j], &x[j]);
        x[i] = sum;
    }
    for (int i = n - 1; i >= 0; i--) {
        firk_pair sum = x[i];

        firk_pair_multiply(&sum, &a[i * n + i]);
        for (int j = n - 1; j > i; j--)
            firk_pair_subtract(&sum, &a[i * n + j], &x[j]);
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
