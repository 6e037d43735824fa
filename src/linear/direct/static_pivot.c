/*
 * Sparse LU with static pivots, for four shifts at once in SIMD lanes. The pivots are the diagonal,
 * so the pattern of the factors is fixed beforehand. It suits light fill: narrow bands and small
 * networks. It rejects a matrix whose entries grow during the elimination.
 */
#include "linear/direct/simd_shifts.h"

#include <stdlib.h>

/* Growth of a row that costs four of the sixteen digits. */
static const double most_growth = 1e4;

/* A pivot this far below its row might make the next rows overflow. */
static const double least_pivot = 1e-100;

enum {
    SHORT_ROW = 32 /* up to which insertion sorts faster than qsort */
};

/* Step k eliminates with row order[k]. Its entries are in the order of elimination too. */
typedef struct {
    int n;
    const int *order;
    int *rank;             /* the inverse of order */
    int *start, *diagonal; /* by step */
    int *column, *source;  /* by entry; source is its place in the pencil, or the pencil's size */
} symbolic;

typedef struct {
    const symbolic *structure;
    firk_lane_map map;
    firk_pair *a; /* L below the diagonal, inv(D) on it, inv(D) U above it */
    firk_pair *x;
    int *place;
} factors;

static int compare_steps(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void sort_steps(int *steps, int count)
{
    if (count > SHORT_ROW) {
        qsort(steps, (size_t)count, sizeof *steps, compare_steps);
        return;
    }
    for (int p = 1; p < count; p++) {
        const int step = steps[p];
        int to = p;

        for (; to > 0 && steps[to - 1] > step; to--)
            steps[to] = steps[to - 1];
        steps[to] = step;
    }
}

/* Adds the steps of some columns to row k. Its marks are negative, and so unlike any place. */
static int list_steps(symbolic *s, int k, int end, const int *columns, int count, int *seen_in)
{
    for (int q = 0; q < count; q++)
        if (seen_in[columns[q]] != -1 - k) {
            seen_in[columns[q]] = -1 - k;
            s->column[end++] = s->rank[columns[q]];
        }
    return end;
}

/* Row k of the factors has its own entries and those of each row of U that it meets. */
static double fill_row(symbolic *s, int k, const firk_pattern *rows, int *seen_in)
{
    const int *own = rows->start + s->order[k];
    const int begin = s->start[k];
    int end = list_steps(s, k, begin, rows->row + own[0], own[1] - own[0], seen_in);
    double updates = 0;

    for (int p = begin; p < end; p++) {
        const int step = s->column[p];

        if (step >= k)
            continue;

        const int first = s->diagonal[step] + 1;

        end = list_steps(s, k, end, s->column + first, s->start[step + 1] - first, seen_in);
        updates += s->start[step + 1] - first;
    }
    sort_steps(s->column + begin, end - begin);
    for (int p = begin; p < end; p++) {
        if (s->column[p] == k)
            s->diagonal[k] = p;
        s->column[p] = s->order[s->column[p]];
    }
    s->start[k + 1] = end;
    return updates;
}

static void find_sources(symbolic *s, int k, const firk_pattern *rows, const int *origin,
                         int *place)
{
    const int i = s->order[k];

    for (int p = s->start[k]; p < s->start[k + 1]; p++) {
        s->source[p] = firk_pattern_size(rows);
        place[s->column[p]] = p;
    }
    for (int q = rows->start[i]; q < rows->start[i + 1]; q++)
        s->source[place[rows->row[q]]] = origin[q];
}

static firk_status analyze(const firk_plan *plan, void **analysis, firk_costs *costs)
{
    const firk_pattern *pattern = &plan->pencil->pattern;
    const size_t n = (size_t)pattern->n;
    const size_t capacity = (size_t)plan->order.fill;
    symbolic *s = malloc(sizeof *s + (3 * n + 1 + 2 * capacity) * sizeof(int));
    int *work = calloc(n + (size_t)firk_pattern_size(pattern), sizeof *work);
    firk_pattern rows = {0};
    firk_error error;
    double updates = 0;

    if (!s || !work || firk_pattern_transpose(&rows, pattern, work + n, &error) != FIRK_OK) {
        free(s);
        free(work);
        return FIRK_ERR_MEMORY;
    }

    int *ints = (int *)(s + 1);

    *s = (symbolic){pattern->n,       plan->order.pivot,          ints, ints + n, ints + 2 * n + 1,
                    ints + 3 * n + 1, ints + 3 * n + 1 + capacity};
    for (int k = 0; k < s->n; k++)
        s->rank[s->order[k]] = k;
    s->start[0] = 0;
    for (int k = 0; k < s->n; k++) {
        updates += fill_row(s, k, &rows, work);
        find_sources(s, k, &rows, work + n, work);
    }
    free(work);
    firk_pattern_free(&rows);

    const double entries = s->start[n];
    const double factor = 20 + 11.0 * s->n + 2.5 * entries + 1.5 * updates;
    const double solve = 20 + 3.0 * s->n + 1.1 * entries;
    const double bytes = 64 * (entries + s->n);

    *analysis = s;
    *costs = (firk_costs){{factor, factor}, {solve, solve}, {bytes, bytes}, 0, 0};
    return FIRK_OK;
}

static factors *allocate(const symbolic *s)
{
    const size_t entries = (size_t)s->start[s->n];
    const size_t pairs = entries + (size_t)s->n + FIRK_LANES;
    factors *f =
        malloc(sizeof *f + FIRK_ALIGNMENT + pairs * sizeof(firk_pair) + (size_t)s->n * sizeof(int));

    if (!f)
        return NULL;
    f->structure = s;
    f->a = firk_align(f + 1);
    f->x = f->a + entries;
    f->place = (int *)(f->a + pairs);
    return f;
}

FIRK_INLINE bool factor_row(const symbolic *s, int k, firk_pair *a, int *place,
                            const firk_pencil *pencil, const firk_pair *sigma)
{
    const int begin = s->start[k];
    const int middle = s->diagonal[k];
    const int end = s->start[k + 1];
    firk_lanes before = {0};

    for (int p = begin; p < end; p++) {
        const double m = pencil->M[s->source[p]];
        const firk_pair entry = {sigma->re * m - pencil->J[s->source[p]], sigma->im * m};

        before += FIRK_MAGNITUDE(entry);
        a[p] = entry;
        place[s->column[p]] = p;
    }

    firk_lanes after = {0};

    for (int p = begin; p < middle; p++) {
        const int step = s->rank[s->column[p]];
        const int last = s->start[step + 1];
        firk_pair entry = a[p];

        after += FIRK_MAGNITUDE(entry);
        for (int q = s->diagonal[step] + 1; q < last; q++)
            firk_pair_subtract(&a[place[s->column[q]]], &entry, &a[q]);
        firk_pair_multiply(&entry, &a[s->diagonal[step]]);
        a[p] = entry;
    }

    firk_pair pivot = a[middle];
    const firk_lanes size = FIRK_MAGNITUDE(pivot);

    for (int p = middle + 1; p < end; p++)
        after += FIRK_MAGNITUDE(a[p]);

    const firk_bits poor = (size <= least_pivot * before) | (after + size > most_growth * before);

    if (firk_any(&poor))
        return false;
    firk_pair_invert(&pivot);
    a[middle] = pivot;
    for (int p = middle + 1; p < end; p++)
        firk_pair_multiply(&a[p], &pivot);
    return true;
}

FIRK_VECTORIZED
static bool factor_static(factors *f, const firk_pencil *pencil, const firk_shifts *group)
{
    /* Copies, which the SIMD stores cannot alias. */
    const symbolic s = *f->structure;
    const firk_pencil values = *pencil;
    firk_pair *a = f->a;
    int *place = f->place;
    firk_pair sigma;

    firk_spread_shifts(group, &sigma, &f->map);
    for (int k = 0; k < s.n; k++)
        if (!factor_row(&s, k, a, place, &values, &sigma))
            return false;
    return true;
}

static firk_status factor(const firk_plan *plan, void *analysis, void **held,
                          const firk_shifts *group, int *column)
{
    *column = -1;
    if (!*held)
        *held = allocate(analysis);
    if (!*held)
        return FIRK_ERR_MEMORY;
    return factor_static(*held, plan->pencil, group) ? FIRK_OK : FIRK_ERR_SINGULAR;
}

FIRK_VECTORIZED
static void solve_static(const factors *f, const firk_lane_map *map, double *r, size_t stride)
{
    const symbolic s = *f->structure;
    const firk_pair *a = f->a;
    firk_pair *x = f->x;

    firk_pack(s.n, x, *map, r, stride);
    for (int k = 1; k < s.n; k++) {
        const int middle = s.diagonal[k];
        firk_pair *unknown = &x[s.order[k]];
        firk_pair sum = *unknown;

        for (int p = s.start[k]; p < middle; p++)
            firk_pair_subtract(&sum, &a[p], &x[s.column[p]]);
        *unknown = sum;
    }
    for (int k = s.n - 1; k >= 0; k--) {
        const int middle = s.diagonal[k];
        firk_pair *unknown = &x[s.order[k]];
        firk_pair sum = *unknown;

        firk_pair_multiply(&sum, &a[middle]);
        for (int p = s.start[k + 1] - 1; p > middle; p--)
            firk_pair_subtract(&sum, &a[p], &x[s.column[p]]);
        *unknown = sum;
    }
    firk_unpack(s.n, x, *map, r, stride);
}

static void solve(void *held, double *r, size_t stride)
{
    const factors *f = held;

    solve_static(f, &f->map, r, stride);
}

static void solve_real(void *held, int count, double *r, size_t stride)
{
    for (int j = 0; j < count; j += 2 * FIRK_LANES) {
        const firk_lane_map map = firk_map_columns(count - j);

        solve_static(held, &map, r + j * stride, stride);
    }
}

const firk_backend firk_static_pivot = {FIRK_LANES, analyze, factor, solve, solve_real, free, free};
