#include "base/kernels.h"

#include "base/simd.h"

#include <float.h>
#include <stdint.h>

enum {
    /* The pieces of a column depend on its length alone, so that no sum depends on the threads. */
    MOST_PIECES = 32
};

typedef struct {
    firk_kernel kernel;
    const firk_loop *loop;
    int pieces;
    double partial[MOST_PIECES][FIRK_MAX_COLUMNS];
} long_loop;

static void run_piece(void *context, int p)
{
    long_loop *job = context;
    const size_t chunks = job->loop->stride / FIRK_LANES;

    job->kernel(job->loop, chunks * p / job->pieces * FIRK_LANES,
                chunks * (p + 1) / job->pieces * FIRK_LANES, job->partial[p]);
}

void firk_run_in_pieces(const firk_space *space, firk_kernel kernel, const firk_loop *loop,
                        int sum_count, double *sums)
{
    const size_t pairs = space->stride / FIRK_LONG_COLUMN;
    long_loop job;

    job.kernel = kernel;
    job.loop = loop;
    job.pieces = pairs < MOST_PIECES / 2 ? 2 * (int)pairs : MOST_PIECES;
    firk_team_run(space->team, space->threads, job.pieces, run_piece, &job);
    for (int j = 0; j < sum_count; j++) {
        sums[j] = 0;
        for (int p = 0; p < job.pieces; p++)
            sums[j] += job.partial[p][j];
    }
}

/* NOLINTBEGIN(readability-non-const-parameter): the kernels share one signature. */

#define AT(pointer) (*(firk_lanes *)(pointer))
#define TOTAL(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))

FIRK_VECTORIZED
static void sum(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    const firk_loop l = *loop;

    (void)sums;
    for (size_t j = 0, last = l.count * l.stride; j < last; j += l.stride) {
        if (l.y)
            for (size_t k = j + begin; k < j + end; k += FIRK_LANES)
                AT(l.out + k) = l.a * AT(l.x + k) + l.b * AT(l.y + k);
        else
            for (size_t k = j + begin; k < j + end; k += FIRK_LANES)
                AT(l.out + k) = l.a * AT(l.x + k);
    }
}

FIRK_VECTORIZED
static void multiply(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    const firk_loop l = *loop;

    (void)sums;
    for (size_t j = 0, last = l.count * l.stride; j < last; j += l.stride)
        for (size_t k = begin; k < end; k += FIRK_LANES)
            AT(l.out + j + k) = AT(l.y + k) * AT(l.x + j + k);
}

/* Four entries of sum_j row_j in_j. */
FIRK_INLINE void combine(firk_lanes *d, int columns, const double *row, const firk_lanes *in)
{
    *d = (firk_lanes){0};
    for (int j = 0; j < columns; j++)
        *d += row[j] * in[j];
}

FIRK_INLINE void mix_lanes(const firk_loop *l, int columns, size_t k, firk_lanes *in)
{
    const double *row = l->C.at;
    firk_lanes d;

    for (int j = 0; l->z && j < columns; j++)
        in[j] += l->b * AT(l->z + j * l->stride + k);
    for (int i = 0; i < l->C.rows; i++, row += columns) {
        combine(&d, columns, row, in);
        if (l->y)
            d += AT(l->y + i * l->y_stride + k);
        AT(l->out + i * l->out_stride + k) = d;
    }
}

FIRK_INLINE void correct_lanes(const firk_loop *l, int columns, size_t k, const firk_lanes *in,
                               firk_lanes *squares)
{
    firk_lanes d;

    for (int i = 0; i < columns; i++) {
        combine(&d, columns, l->C.at + (ptrdiff_t)i * columns, in);
        AT(l->out + i * l->stride + k) += d;
        d *= AT(l->weights + k);
        *squares += d * d;
    }
    for (int i = 0; i < columns; i++) {
        combine(&d, columns, l->D + (ptrdiff_t)i * columns, in);
        AT(l->other + i * l->stride + k) += d;
    }
}

/* Where `columns` is a constant the inputs stay in registers, and each is read once. */
FIRK_INLINE void mix_columns(const firk_loop *loop, bool blends, int columns, size_t begin,
                             size_t end, double *sums)
{
    const firk_loop l = *loop;
    firk_lanes in[FIRK_MAX_COLUMNS];
    firk_lanes squares = {0};

    for (size_t k = begin; k < end; k += FIRK_LANES) {
        for (int j = 0; j < columns; j++)
            in[j] = (blends ? l.factors[0] : 1) * AT(l.x + j * l.x_stride + k);
        for (int set = 1; blends && set < l.sets; set++)
            for (int j = 0; j < columns; j++)
                in[j] += l.factors[set] * AT(l.x + (set * columns + j) * l.x_stride + k);
        if (sums)
            correct_lanes(&l, columns, k, in, &squares);
        else
            mix_lanes(&l, columns, k, in);
    }
    if (sums)
        sums[0] = TOTAL(squares);
}

FIRK_INLINE void mix_any(const firk_loop *loop, bool blends, size_t begin, size_t end, double *sums)
{
#define CASE(columns)                                                                              \
    case columns:                                                                                  \
        mix_columns(loop, blends, columns, begin, end, sums);                                      \
        break
    switch (loop->C.columns) {
        CASE(1);
        CASE(2);
        CASE(3);
        CASE(4);
        CASE(5);
        CASE(6);
        CASE(7);
        CASE(8);
        CASE(9);
    default:
        mix_columns(loop, blends, loop->C.columns, begin, end, sums);
    }
#undef CASE
}

FIRK_VECTORIZED
static void linear_combination(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    (void)sums;
    mix_any(loop, false, begin, end, NULL);
}

FIRK_VECTORIZED
static void correct(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    double squares = 0;

    mix_any(loop, false, begin, end, &squares);
    sums[0] = squares;
}

FIRK_VECTORIZED
static void correct_by_blend(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    double squares = 0;

    mix_any(loop, true, begin, end, &squares);
    sums[0] = squares;
}

FIRK_VECTORIZED
static void squares(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    const firk_loop l = *loop;

    for (int j = 0; j < l.count; j++) {
        firk_lanes total = {0};
        for (size_t k = begin; k < end; k += FIRK_LANES) {
            const firk_lanes v = AT(l.weights + k) * AT(l.x + j * l.stride + k);
            total += v * v;
        }
        sums[j] = TOTAL(total);
    }
}

FIRK_VECTORIZED
static void dot(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    const firk_loop l = *loop;

    for (int set = 0; set < l.sets; set++) {
        firk_lanes total = {0};
        for (int j = 0; j < l.count; j++) {
            const double *x = l.x + j * l.stride, *y = l.y + (set * l.count + j) * l.stride;
            for (size_t k = begin; k < end && !l.weights; k += FIRK_LANES)
                total += AT(x + k) * AT(y + k);
            for (size_t k = begin; k < end && l.weights; k += FIRK_LANES)
                total += (AT(l.weights + k) * AT(x + k)) * (AT(l.weights + k) * AT(y + k));
        }
        sums[set] = TOTAL(total);
    }
}

typedef int64_t lane_bits __attribute__((vector_size(sizeof(firk_lanes))));
#define MAGNITUDE(v) ((firk_lanes)((lane_bits)(v)&INT64_MAX))

FIRK_VECTORIZED
static void secant(const firk_loop *loop, size_t begin, size_t end, double *sums)
{
    const firk_loop l = *loop;

    for (int j = 0; j < l.count; j++) {
        firk_lanes total = {0};
        for (size_t k = begin, at = j * l.stride + begin; k < end;
             k += FIRK_LANES, at += FIRK_LANES) {
            const firk_lanes x = AT(l.x + at);
            const firk_lanes top = x + l.b * AT(l.z + at);
            const firk_lanes guard = MAGNITUDE(top) * (1 / FIRK_LARGEST_QUOTIENT) + DBL_MIN;
            const firk_lanes v =
                top / (AT(l.weights + k) + l.a * MAGNITUDE(x - AT(l.y + at)) + guard);
            total += v * v;
        }
        sums[j] = TOTAL(total);
    }
}

/* NOLINTEND(readability-non-const-parameter) */

const firk_kernel_table firk_kernels = {
    sum, multiply, linear_combination, correct, correct_by_blend, squares, dot, secant};
