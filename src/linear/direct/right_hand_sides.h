/*
 * The right-hand sides of a sparse solve lie side by side, a row of them for each unknown, so that
 * each entry of the factors is read once for all. A complex one takes two SIMD lanes: (re, im).
 */
#ifndef FIRK_LINEAR_DIRECT_RIGHT_HAND_SIDES_H
#define FIRK_LINEAR_DIRECT_RIGHT_HAND_SIDES_H

#include "linear/direct/simd_shifts.h"

typedef double firk_wide __attribute__((vector_size(64), aligned(8), may_alias));

/* Eight in single precision, which take the room of a firk_lanes. */
typedef float firk_singles __attribute__((vector_size(32), aligned(4), may_alias));

/* What a kernel is compiled for: a constant at every call. */
typedef enum {
    FIRK_SINGLE_COMPLEX, /* these two for factors in single precision */
    FIRK_SINGLE_REAL,
    FIRK_ONE_COMPLEX,
    FIRK_FOUR_REAL,
    FIRK_EIGHT_REAL,
    FIRK_WIDE_REAL /* eight in one register */
} firk_layout;

/* A row in registers. The members that its layout does not use vanish. */
typedef struct {
    firk_lanes low, high;
    firk_wide whole;
    firk_singles single;
} firk_row;

/* Calls kernel(layout, ...) with a layout in double precision as a constant. */
#define FIRK_WITH_LAYOUT(layout, kernel, ...)                                                      \
    ((layout) == FIRK_ONE_COMPLEX  ? kernel(FIRK_ONE_COMPLEX, __VA_ARGS__)                         \
     : (layout) == FIRK_FOUR_REAL  ? kernel(FIRK_FOUR_REAL, __VA_ARGS__)                           \
     : (layout) == FIRK_EIGHT_REAL ? kernel(FIRK_EIGHT_REAL, __VA_ARGS__)                          \
                                   : kernel(FIRK_WIDE_REAL, __VA_ARGS__))

/* Forward and back substitution: overwrites the rows of x with the solution. */
typedef void firk_substitute_fn(const void *factors, firk_layout layout, double *x);

/* Triangular factors, with the permutations and the work space that a solve with them needs. */
typedef struct {
    firk_substitute_fn *substitute;
    const void *factors;
    int n, parts;                  /* parts is 1 for real entries, 2 for pairs (re, im) */
    const int *equation, *unknown; /* the row of x for each, before and after the solve */
    double *x;                     /* firk_triangular_work_size(n) numbers, aligned */
    bool single;                   /* the precision of the factors and of x */
    firk_team *team;               /* with a second thread for one solve, or NULL */
} firk_triangular;

static inline size_t firk_triangular_work_size(int n)
{
    return FIRK_SOLVE_COLUMNS * ((size_t)n + FIRK_LANES);
}

/* Overwrites `count` columns with their solutions; two if the factors are complex. */
void firk_triangular_solve(const firk_triangular *triangular, int count, double *r, size_t stride);

FIRK_INLINE int firk_parts(firk_layout layout)
{
    return layout == FIRK_ONE_COMPLEX || layout == FIRK_SINGLE_COMPLEX ? 2 : 1;
}

FIRK_INLINE bool firk_is_single(firk_layout layout)
{
    return layout < FIRK_ONE_COMPLEX;
}

FIRK_INLINE double *firk_row_at(firk_layout layout, double *x, int i)
{
    return x + (size_t)i * (layout >= FIRK_EIGHT_REAL ? FIRK_SOLVE_COLUMNS : FIRK_LANES);
}

FIRK_INLINE void firk_row_load(firk_layout layout, firk_row *row, double *x, int i)
{
    const double *at = firk_row_at(layout, x, i);

    if (layout == FIRK_WIDE_REAL)
        row->whole = *(const firk_wide *)at;
    else if (firk_is_single(layout))
        row->single = *(const firk_singles *)at;
    else
        row->low = *(const firk_lanes *)at;
    if (layout == FIRK_EIGHT_REAL)
        row->high = *(const firk_lanes *)(at + FIRK_LANES);
}

FIRK_INLINE void firk_row_store(firk_layout layout, const firk_row *row, double *x, int i)
{
    double *at = firk_row_at(layout, x, i);

    if (layout == FIRK_WIDE_REAL)
        *(firk_wide *)at = row->whole;
    else if (firk_is_single(layout))
        *(firk_singles *)at = row->single;
    else
        *(firk_lanes *)at = row->low;
    if (layout == FIRK_EIGHT_REAL)
        *(firk_lanes *)(at + FIRK_LANES) = row->high;
}

FIRK_INLINE void firk_row_zero(firk_layout layout, firk_row *row)
{
    if (layout == FIRK_WIDE_REAL)
        row->whole = (firk_wide){0};
    else if (firk_is_single(layout))
        row->single = (firk_singles){0};
    else
        row->low = row->high = (firk_lanes){0};
}

/* row -= a x */
FIRK_INLINE void firk_row_subtract(firk_layout layout, firk_row *row, double a, const firk_row *x)
{
    if (layout == FIRK_WIDE_REAL)
        row->whole -= a * x->whole;
    else if (firk_is_single(layout))
        row->single -= (float)a * x->single;
    else
        row->low -= a * x->low;
    if (layout == FIRK_EIGHT_REAL)
        row->high -= a * x->high;
}

/* row = i x, for a complex layout */
FIRK_INLINE void firk_row_turn(firk_layout layout, firk_row *row, const firk_row *x)
{
    const firk_singles signs = {-1, 1, -1, 1, -1, 1, -1, 1};

    if (firk_is_single(layout))
        row->single =
            signs * (firk_singles){x->single[1], x->single[0], x->single[3], x->single[2],
                                   x->single[5], x->single[4], x->single[7], x->single[6]};
    else
        row->low = FIRK_TIMES_I(x->low);
}

/* row *= z, for one entry z of the factors */
FIRK_INLINE void firk_row_multiply(firk_layout layout, firk_row *row, const double *z)
{
    firk_row turned;

    if (firk_parts(layout) == 2)
        firk_row_turn(layout, &turned, row);
    if (layout == FIRK_WIDE_REAL)
        row->whole *= z[0];
    else if (firk_is_single(layout))
        row->single *= (float)z[0];
    else
        row->low *= z[0];
    if (firk_parts(layout) == 2)
        firk_row_subtract(layout, row, -z[1], &turned);
    if (layout == FIRK_EIGHT_REAL)
        row->high *= z[0];
}

/* 1 / z, for one entry that is not zero. */
FIRK_INLINE void firk_invert_entry(int parts, double *inverse, const double *z)
{
    if (parts == 1) {
        inverse[0] = 1 / z[0];
        return;
    }

    const double scale = 1 / (__builtin_fabs(z[0]) + __builtin_fabs(z[1]));
    const double re = z[0] * scale;
    const double im = z[1] * scale;
    const double factor = scale / (re * re + im * im);

    inverse[0] = re * factor;
    inverse[1] = -im * factor;
}

#endif
