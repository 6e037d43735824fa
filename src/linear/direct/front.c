/* Blocked twice: narrow panels in our own loops, and blocks of several panels through the BLAS. */
#include "linear/direct/front.h"

#include "base/fortran.h"
#include "linear/direct/panels.h"
#include "linear/direct/simd_shifts.h"
#include "linear/guards.h"

#include <float.h>
#include <math.h>

typedef void gemm(const char *, const char *, const firk_fortran_int *m, const firk_fortran_int *n,
                  const firk_fortran_int *k, const double *alpha, const double *a,
                  const firk_fortran_int *lda, const double *b, const firk_fortran_int *ldb,
                  const double *beta, double *c, const firk_fortran_int *ldc, size_t, size_t);
extern gemm dgemm_, zgemm_;

enum {
    BLOCK = 32,
    /* The BLAS repays its call and its packing from this many updates of entries on. */
    WORTH_THE_BLAS = 8192,
    /* So many rows are updated in two halves, with or without a second thread to take one. */
    WORTH_HALVING = 320
};

/* A pivot that has cancelled to this share of itself is lost; others are judged by a test solve. */
static const double least_pivot = DBL_EPSILON;

/* Rows and columns from `begin` up to, but without, `end`. */
typedef struct {
    int begin, end;
} range;

FIRK_INLINE double *entry(const firk_front *f, int parts, int i, int j)
{
    return f->a + (size_t)i * f->pitch + (size_t)j * parts;
}

FIRK_INLINE double magnitude(int parts, const double *z)
{
    return parts == 1 ? fabs(z[0]) : fabs(z[0]) + fabs(z[1]);
}

/* z -= a b */
FIRK_INLINE void subtract(int parts, double *z, const double *a, const double *b)
{
    z[0] -= parts == 1 ? a[0] * b[0] : a[0] * b[0] - a[1] * b[1];
    if (parts == 2)
        z[1] -= a[0] * b[1] + a[1] * b[0];
}

/* Turns the first `count` entries of a row, within a panel, into multipliers. */
FIRK_INLINE void reduce_row(int parts, int width, int count, double *row, const double *block,
                            size_t pitch)
{
    double z[2 * FIRK_PANEL];

#pragma GCC unroll 8
    for (int c = 0; c < width * parts; c++)
        z[c] = row[c];
#pragma GCC unroll 8
    for (int c = 0; c < count; c++) {
        const double *u = block + c * pitch;
        const double *inverse = u + c * parts;
        const double re = z[c * parts];

        z[c * parts] = parts == 1 ? re * inverse[0] : re * inverse[0] - z[2 * c + 1] * inverse[1];
        if (parts == 2)
            z[2 * c + 1] = re * inverse[1] + z[2 * c + 1] * inverse[0];
#pragma GCC unroll 8
        for (int j = c + 1; j < width; j++)
            subtract(parts, z + j * parts, z + c * parts, u + j * parts);
    }
#pragma GCC unroll 8
    for (int c = 0; c < width * parts; c++)
        row[c] = z[c];
}

/*
 * A(rows, columns) -= L(rows, k...) U(k..., columns) for `depth` pivots, which f->work holds as
 * rows of U, each followed by i times itself if complex. The columns end with the front or with a
 * whole SIMD vector.
 */
FIRK_INLINE void update(const firk_front *f, int parts, int depth, int k, range rows, range columns)
{
    const size_t pitch = f->pitch;
    const int end = columns.end * parts;

    for (int i = rows.begin; i < rows.end; i++) {
        double *row = entry(f, parts, i, 0);
        const double *work = f->work;
        double l[2 * FIRK_PANEL];

#pragma GCC unroll 8
        for (int c = 0; c < depth * parts; c++)
            l[c] = row[k * parts + c];
        for (int j = columns.begin * parts; j < end; j += FIRK_LANES) {
            firk_lanes sum = *(firk_lanes *)(row + j);

#pragma GCC unroll 8
            for (int c = 0; c < depth * parts; c++)
                sum -= l[c] * *(const firk_lanes *)(work + c * pitch + j);
            *(firk_lanes *)(row + j) = sum;
        }
    }
}

/* Finishes row k + c of U, and copies it to f->work. */
FIRK_INLINE void finish_upper_row(const firk_front *f, int parts, int width, int k, int c)
{
    const double *row = entry(f, parts, k + c, 0);
    double *copy = f->work + (size_t)c * parts * f->pitch;

    if (c > 0)
        update(f, parts, c, k, (range){k + c, k + c + 1}, (range){k + width, f->size});
    for (int j = (k + width) * parts; j < f->size * parts; j += FIRK_LANES) {
        const firk_lanes u = *(const firk_lanes *)(row + j);

        *(firk_lanes *)(copy + j) = u;
        if (parts == 2)
            *(firk_lanes *)(copy + f->pitch + j) = FIRK_TIMES_I(u);
    }
}

/* Pivots k, ..., k + width - 1. Rows and columns from `limit` on meet each other later. */
FIRK_INLINE bool eliminate_panel(const firk_front *f, int parts, int width, int k, int limit)
{
    double *block = entry(f, parts, k, k);

#pragma GCC unroll 8
    for (int c = 0; c < width; c++) {
        double *row = block + c * f->pitch;
        double *pivot = row + c * parts;
        const double before = magnitude(parts, pivot);

        reduce_row(parts, width, c, row, block, f->pitch);
        if (!isgreater(magnitude(parts, pivot), least_pivot * before + DBL_MIN))
            return false;
        firk_invert_entry(parts, pivot, pivot);
        finish_upper_row(f, parts, width, k, c);
    }
    for (int i = k + width; i < f->size; i++)
        reduce_row(parts, width, width, entry(f, parts, i, k), block, f->pitch);
    update(f, parts, width, k, (range){k + width, limit}, (range){k + width, f->size});
    update(f, parts, width, k, (range){limit, f->size}, (range){k + width, limit});
    return true;
}

FIRK_INLINE bool eliminate_panels(const firk_front *f, int parts, range steps, int limit)
{
    int k = steps.begin;

    for (; k + FIRK_PANEL <= steps.end; k += FIRK_PANEL)
        if (!eliminate_panel(f, parts, FIRK_PANEL, k, limit))
            return false;
    switch (steps.end - k) {
    case 1:
        return eliminate_panel(f, parts, 1, k, limit);
    case 2:
        return eliminate_panel(f, parts, 2, k, limit);
    case 3:
        return eliminate_panel(f, parts, 3, k, limit);
    default:
        return true;
    }
}

FIRK_VECTORIZED
static bool eliminate_block(const firk_front *front, range steps, int limit)
{
    const firk_front f = *front;

    return f.parts == 1 ? eliminate_panels(&f, 1, steps, limit)
                        : eliminate_panels(&f, 2, steps, limit);
}

typedef struct {
    const firk_front *front;
    range steps;
    int pieces;
} trailing_update;

/* To the BLAS, which stores by columns, this is A' -= U' L'. */
static void update_piece(void *context, int piece)
{
    const trailing_update *u = context;
    const firk_front *f = u->front;
    const double minus_one[2] = {-1, 0};
    const double one[2] = {1, 0};
    const int rest = f->size - u->steps.end;
    const int first = u->steps.end + rest * piece / u->pieces;
    const firk_fortran_int columns = rest;
    const firk_fortran_int rows = u->steps.end + rest * (piece + 1) / u->pieces - first;
    const firk_fortran_int depth = u->steps.end - u->steps.begin;
    const firk_fortran_int pitch = (int)f->pitch / f->parts;
    const int setting = u->pieces > 1 ? firk_blas_enter() : 0; /* this may be another thread */

    (f->parts == 1 ? dgemm_ : zgemm_)("N", "N", &columns, &rows, &depth, minus_one,
                                      entry(f, f->parts, u->steps.begin, u->steps.end), &pitch,
                                      entry(f, f->parts, first, u->steps.begin), &pitch, one,
                                      entry(f, f->parts, first, u->steps.end), &pitch, 1, 1);
    if (u->pieces > 1)
        firk_blas_leave(setting);
}

static void update_rest(const firk_front *front, range steps, firk_team *team)
{
    const int pieces = front->size - steps.end >= WORTH_HALVING ? 2 : 1;

    firk_team_run(team, team ? 2 : 1, pieces, update_piece,
                  &(trailing_update){front, steps, pieces});
}

bool firk_front_eliminate(const firk_front *front, int steps, bool with_blas, firk_team *team)
{
    int k = 0;

    /* A block is whole panels, so that its columns fill whole SIMD vectors. */
    while (with_blas && steps - k >= 2 * FIRK_PANEL) {
        const int depth = steps - k < BLOCK ? (steps - k) / FIRK_PANEL * FIRK_PANEL : BLOCK;
        const range block = {k, k + depth};
        const double rest = front->size - block.end;

        if (rest * rest * depth < WORTH_THE_BLAS)
            break;
        if (!eliminate_block(front, block, block.end))
            return false;
        update_rest(front, block, team);
        k = block.end;
    }
    return eliminate_block(front, (range){k, steps}, front->size);
}
