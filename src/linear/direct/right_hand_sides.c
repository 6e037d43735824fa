#include "linear/direct/right_hand_sides.h"

#include "base/scalar.h"
#include "linear/guards.h"

#include <math.h>

typedef float four_singles __attribute__((vector_size(16), aligned(4), may_alias));

static firk_layout layout_for(const firk_triangular *triangular, int count)
{
    if (triangular->single)
        return triangular->parts == 2 ? FIRK_SINGLE_COMPLEX : FIRK_SINGLE_REAL;
    if (count <= FIRK_LANES)
        return triangular->parts == 2 ? FIRK_ONE_COMPLEX : FIRK_FOUR_REAL;
#ifdef FIRK_HAVE_TARGET_CLONES
    if (__builtin_cpu_supports("avx512f"))
        return FIRK_WIDE_REAL;
#endif
    return FIRK_EIGHT_REAL;
}

/* Some columns on their way into x, or out of it. */
typedef struct {
    const firk_triangular *triangular;
    bool in;
    int count;
    double *r;
    size_t stride;
    double scale; /* on that way, for single precision */
} passage;

/* The four numbers that are x's k-th. */
FIRK_INLINE void exchange(const passage *p, bool in, bool single, double *x, size_t k,
                          firk_lanes *row)
{
    if (single && in)
        ((four_singles *)x)[k] = __builtin_convertvector(p->scale * *row, four_singles);
    else if (single)
        *row = p->scale * __builtin_convertvector(((four_singles *)x)[k], firk_lanes);
    else if (in)
        ((firk_lanes *)x)[k] = *row;
    else
        *row = ((firk_lanes *)x)[k];
}

/* The spare rows of x take the columns' padding. */
FIRK_INLINE void transfer(passage p, bool in, bool single, int vectors, int begin, int end)
{
    const firk_lane_map map = firk_map_columns(p.count);
    const int n = p.triangular->n;
    const int *place = in ? p.triangular->equation : p.triangular->unknown;
    double *x = p.triangular->x;

    for (int i = begin; i < end; i += FIRK_LANES)
        for (int v = 0; v < vectors; v++) {
            firk_lanes rows[FIRK_LANES];

            if (in)
                firk_load_rows(rows, map.column + v * FIRK_LANES, p.r + i, p.stride);
#pragma GCC unroll 4
            for (int k = 0; k < FIRK_LANES; k++)
                exchange(&p, in, single, x,
                         (size_t)(i + k < n ? place[i + k] : i + k) * vectors + v, &rows[k]);
            if (!in)
                firk_store_rows(rows, map.column + v * FIRK_LANES, p.r + i, p.stride);
        }
}

FIRK_INLINE void transfer_one_way(const passage *p, bool in, int begin, int end)
{
    if (p->triangular->single)
        transfer(*p, in, true, 2, begin, end);
    else if (p->count > FIRK_LANES)
        transfer(*p, in, false, 2, begin, end);
    else
        transfer(*p, in, false, 1, begin, end);
}

FIRK_VECTORIZED
static void transfer_some_rows(const passage *p, int begin, int end)
{
    if (p->in)
        transfer_one_way(p, true, begin, end);
    else
        transfer_one_way(p, false, begin, end);
}

static void transfer_half(void *context, int half)
{
    const passage *p = context;
    const int n = p->triangular->n, middle = n / (2 * FIRK_LANES) * FIRK_LANES;

    transfer_some_rows(p, half ? middle : 0, half ? n : middle);
}

static void pass(passage p)
{
    if (p.triangular->team)
        firk_team_run(p.triangular->team, 2, 2, transfer_half, &p);
    else
        transfer_some_rows(&p, 0, p.triangular->n);
}

/* A power of two near the largest entry. Finite numbers are in the order of their bits. */
FIRK_VECTORIZED
static double unit_of_columns(int n, int count, const double *r, size_t stride)
{
    firk_number largest = {0};

    for (int j = 0; j < count; j++, r += stride)
        for (int i = 0; i < n; i++) {
            const int64_t bits = (firk_number){r[i]}.bits & INT64_MAX;

            largest.bits = bits > largest.bits ? bits : largest.bits;
        }
    return isnormal(largest.value) ? ldexp(1, ilogb(largest.value)) : 1;
}

static void solve_some(const firk_triangular *triangular, int count, double *r, size_t stride)
{
    const double unit = triangular->single ? unit_of_columns(triangular->n, count, r, stride) : 1;

    pass((passage){triangular, true, count, r, stride, 1 / unit});
    triangular->substitute(triangular->factors, layout_for(triangular, count), triangular->x);
    pass((passage){triangular, false, count, r, stride, unit});
}

void firk_triangular_solve(const firk_triangular *triangular, int count, double *r, size_t stride)
{
    fenv_t callers;

    if (triangular->single)
        firk_single_enter(&callers);
    for (int j = 0; j < count; j += FIRK_SOLVE_COLUMNS)
        solve_some(triangular, count - j < FIRK_SOLVE_COLUMNS ? count - j : FIRK_SOLVE_COLUMNS,
                   r + j * stride, stride);
    if (triangular->single)
        firk_single_leave(&callers);
}
