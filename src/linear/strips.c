/*
 * The right-hand sides of a solve lie side by side in lanes, so each entry of the factors is read
 * once for all of them. A complex side is the lanes (re, im), and a complex strip acts as a real
 * one of twice the width on the sides x and i x.
 */
#include "linear/strips.h"

#include "jacobian/probe.h"
#include "linear/lanes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Sound pivots give about 1e-15. This leaves a stiffness of 1e10 one digit an iteration. */
static const double most_backward_error = 1e-11;

enum {
    SIDES = 2 * FIRK_LANES,
    /* Numbers this far ahead are fetched while the present ones are used. */
    LOOK_AHEAD = 256
};

static size_t entries_of(const firk_supernode *node)
{
    size_t size = 0;

    for (int c = 0; c < node->width; c++)
        size += (size_t)(node->height - c / FIRK_STRIP * FIRK_STRIP);
    return size;
}

static size_t total_entries(const firk_tree *tree)
{
    size_t size = 0;

    for (int k = 0; k < tree->count; k++)
        size += entries_of(&tree->nodes[k]);
    return size;
}

firk_strips *firk_strips_create(const firk_tree *tree, int parts)
{
    const size_t size = total_entries(tree);
    const size_t sides = SIDES * ((size_t)tree->n + FIRK_LANES);
    const size_t numbers = sides + 2 * size * parts + 2 * (size_t)LOOK_AHEAD;
    firk_strips *strips = calloc(1, sizeof *strips + (size_t)tree->count * sizeof(size_t) + 64 +
                                        numbers * sizeof(double));

    if (!strips)
        return NULL;
    *strips = (firk_strips){tree, parts, size, (size_t *)(strips + 1), NULL, NULL, NULL};
    strips->x = firk_align(strips->offset + tree->count);
    strips->lower = strips->x + sides;
    strips->upper = strips->lower + size * parts + LOOK_AHEAD;
    for (int k = 1; k < tree->count; k++)
        strips->offset[k] = strips->offset[k - 1] + entries_of(&tree->nodes[k - 1]);
    return strips;
}

void firk_strips_price(const firk_tree *tree, firk_costs *costs)
{
    const double entries = 2 * (double)total_entries(tree);
    const double overhead = 3.0 * tree->n + 15.0 * tree->count;

    for (int k = 0; k < 2; k++) {
        costs->solve[k] = overhead + 0.22 * (k + 1) * entries;
        costs->bytes[k] = 8 * (SIDES * (double)tree->n + (k + 1) * entries);
    }
    costs->column = tree->n + 0.015 * entries;
}

void firk_invert_entry(int parts, double *inverse, const double *z)
{
    if (parts == 1) {
        inverse[0] = 1 / z[0];
        return;
    }

    const double scale = 1 / (fabs(z[0]) + fabs(z[1]));
    const double re = z[0] * scale;
    const double im = z[1] * scale;

    inverse[0] = re * scale / (re * re + im * im);
    inverse[1] = -im * scale / (re * re + im * im);
}

/* What the kernels are compiled for: each of these is a constant at every call. */
typedef struct {
    int parts;
    int vectors; /* firk_lanes for the sides of one row; 1 if parts is 2 */
    int width;
} shape;

/* Solves for the strip's own steps, and subtracts them from the rows below. */
FIRK_INLINE void forward(shape s, const double *a, const int *rows, int height, firk_lanes *x)
{
    const int length = s.width * s.parts;
    firk_lanes *own = x + (size_t)rows[0] * s.vectors;
    firk_lanes known[2 * FIRK_STRIP];

#pragma GCC unroll 8
    for (int r = 0; r < s.width; r++, a += length) {
#pragma GCC unroll 8
        for (int v = 0; v < s.vectors; v++) {
            firk_lanes sum = own[r * s.vectors + v];

#pragma GCC unroll 8
            for (int c = 0; c < r * s.parts; c++)
                sum -= a[c] * known[c * s.vectors + v];
            own[r * s.vectors + v] = known[r * s.parts * s.vectors + v] = sum;
            if (s.parts == 2)
                known[2 * r + 1] = FIRK_TIMES_I(sum);
        }
    }
    for (int r = s.width; r < height; r++, a += length) {
        firk_lanes *row = x + (size_t)rows[r] * s.vectors;

        __builtin_prefetch(a + LOOK_AHEAD);
#pragma GCC unroll 8
        for (int v = 0; v < s.vectors; v++) {
            firk_lanes sum = row[v];

#pragma GCC unroll 8
            for (int c = 0; c < length; c++)
                sum -= a[c] * known[c * s.vectors + v];
            row[v] = sum;
        }
    }
}

/* sums += one row of a strip times its unknown. */
FIRK_INLINE void gather(shape s, int length, firk_lanes *sums, const double *a,
                        const firk_lanes *row)
{
#pragma GCC unroll 8
    for (int c = 0; c < length; c++) {
#pragma GCC unroll 8
        for (int v = 0; v < s.vectors; v++)
            sums[c * s.vectors + v] += a[c] * row[v];
    }
}

/* Runs from the last row up, so that the whole array is read in one direction. */
FIRK_INLINE void backward(shape s, const double *a, const int *rows, int height, firk_lanes *x)
{
    const int length = s.width * s.parts;
    firk_lanes *own = x + (size_t)rows[0] * s.vectors;
    firk_lanes sums[2 * FIRK_STRIP] = {{0}};
    int r = height - 1;

    /* With few sums, a second set keeps the multipliers busy. */
    if (s.parts * s.vectors == 1) {
        for (; r > s.width; r -= 2) {
            __builtin_prefetch(a + r * length - LOOK_AHEAD);
            gather(s, length, sums, a + r * length, x + rows[r]);
            gather(s, length, sums + FIRK_STRIP, a + (r - 1) * length, x + rows[r - 1]);
        }
#pragma GCC unroll 8
        for (int c = 0; c < length; c++)
            sums[c] += sums[FIRK_STRIP + c];
    }
    for (; r >= s.width; r--) {
        __builtin_prefetch(a + r * length - LOOK_AHEAD);
        gather(s, length, sums, a + r * length, x + (size_t)rows[r] * s.vectors);
    }
#pragma GCC unroll 8
    for (int k = 1; k <= s.width; k++) {
        const int c = s.width - k;
        const double *inverse = a + c * length + c * s.parts;
        firk_lanes *unknown = own + c * s.vectors;

#pragma GCC unroll 8
        for (int v = 0; v < s.vectors; v++) {
            firk_lanes rest = unknown[v] - sums[c * s.parts * s.vectors + v];

            if (s.parts == 2)
                rest -= FIRK_TIMES_I(sums[2 * c + 1]);
            unknown[v] = s.parts == 2 ? inverse[0] * rest + inverse[1] * FIRK_TIMES_I(rest)
                                      : inverse[0] * rest;
        }
        gather(s, c * s.parts, sums, a + c * length, unknown);
    }
}

FIRK_INLINE void sweep_strip(shape s, bool down, const double *a, const int *rows, int height,
                             firk_lanes *x)
{
    if (down)
        forward(s, a, rows, height, x);
    else
        backward(s, a, rows, height, x);
}

FIRK_INLINE void sweep_any_width(shape s, bool down, const double *a, const int *rows, int height,
                                 firk_lanes *x)
{
    if (s.width == 4)
        sweep_strip((shape){s.parts, s.vectors, 4}, down, a, rows, height, x);
    else if (s.width == 1)
        sweep_strip((shape){s.parts, s.vectors, 1}, down, a, rows, height, x);
    else if (s.width == 2)
        sweep_strip((shape){s.parts, s.vectors, 2}, down, a, rows, height, x);
    else
        sweep_strip((shape){s.parts, s.vectors, 3}, down, a, rows, height, x);
}

FIRK_INLINE void substitute(const firk_strips *strips, int parts, int vectors)
{
    const firk_tree tree = *strips->tree;
    firk_lanes *x = (firk_lanes *)strips->x;
    const double *a = strips->lower;

    for (int k = 0; k < tree.count; k++) {
        const firk_supernode node = tree.nodes[k];

        for (int c = 0; c < node.width; c += FIRK_STRIP) {
            const int width = node.width - c < FIRK_STRIP ? node.width - c : FIRK_STRIP;

            sweep_any_width((shape){parts, vectors, width}, true, a, tree.rows + node.rows + c,
                            node.height - c, x);
            a += (node.height - c) * width * parts;
        }
    }
    a = strips->upper + strips->size * parts;
    for (int k = tree.count - 1; k >= 0; k--) {
        const firk_supernode node = tree.nodes[k];

        for (int c = (node.width - 1) / FIRK_STRIP * FIRK_STRIP; c >= 0; c -= FIRK_STRIP) {
            const int width = node.width - c < FIRK_STRIP ? node.width - c : FIRK_STRIP;

            a -= (node.height - c) * width * parts;
            sweep_any_width((shape){parts, vectors, width}, false, a, tree.rows + node.rows + c,
                            node.height - c, x);
        }
    }
}

/* Moves four columns to or from one vector of each step. The padding has spare steps. */
FIRK_INLINE void transfer(const firk_strips *strips, bool in, int vectors, int v, const int *column,
                          double *r, size_t stride)
{
    const int n = strips->tree->n;
    const int *rank = strips->tree->rank;
    firk_lanes *x = (firk_lanes *)strips->x + v;

    for (int i = 0; i < n; i += FIRK_LANES) {
        firk_lanes rows[FIRK_LANES];

        if (in)
            firk_load_rows(rows, column, r + i, stride);
#pragma GCC unroll 8
        for (int k = 0; k < FIRK_LANES; k++) {
            firk_lanes *step = x + (size_t)(i + k < n ? rank[i + k] : i + k) * vectors;

            if (in)
                *step = rows[k];
            else
                rows[k] = *step;
        }
        if (!in)
            firk_store_rows(rows, column, r + i, stride);
    }
}

FIRK_VECTORIZED
static void substitute_any(const firk_strips *strips, int vectors)
{
    if (strips->parts == 2)
        substitute(strips, 2, 1);
    else if (vectors == 1)
        substitute(strips, 1, 1);
    else
        substitute(strips, 1, 2);
}

FIRK_VECTORIZED
static void solve_columns(const firk_strips *strips, int count, double *r, size_t stride)
{
    const firk_lane_map map = firk_map_columns(count);
    const int vectors = count > FIRK_LANES ? 2 : 1;

    for (int v = 0; v < vectors; v++)
        transfer(strips, true, vectors, v, map.column + v * FIRK_LANES, r, stride);
    substitute_any(strips, vectors);
    for (int v = 0; v < vectors; v++)
        transfer(strips, false, vectors, v, map.column + v * FIRK_LANES, r, stride);
}

void firk_strips_solve(firk_strips *strips, double *r, size_t stride)
{
    solve_columns(strips, 2, r, stride);
}

void firk_strips_solve_real(firk_strips *strips, int count, double *r, size_t stride)
{
    for (int j = 0; j < count; j += SIDES)
        solve_columns(strips, count - j, r + j * stride, stride);
}

/*
 * Solves A x = A e for an irregular e, and then looks at A (x - e) beside |A| (|x| + |e|). The
 * second half of the work space holds those two sums for each row.
 */
bool firk_strips_verify(firk_strips *strips, const firk_pencil *pencil, const firk_shifts *group)
{
    const firk_pattern *pattern = &pencil->pattern;
    const int *rank = strips->tree->rank;
    const size_t n = (size_t)pattern->n;
    double(*x)[FIRK_LANES] = (double(*)[FIRK_LANES])strips->x;
    double(*sums)[FIRK_LANES] = x + n;

    memset(x, 0, 2 * n * sizeof *x);
    for (int j = 0; j < pattern->n; j++) {
        const double e = firk_probe_scatter(j);

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            x[rank[pattern->row[p]]][0] += (group->re[0] * pencil->M[p] - pencil->J[p]) * e;
            x[rank[pattern->row[p]]][1] += group->im[0] * pencil->M[p] * e;
        }
    }
    substitute_any(strips, 1);
    for (int j = 0; j < pattern->n; j++) {
        const double error[2] = {x[rank[j]][0] - firk_probe_scatter(j), x[rank[j]][1]};
        const double size = fabs(x[rank[j]][0]) + fabs(x[rank[j]][1]) + 1;

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const double re = group->re[0] * pencil->M[p] - pencil->J[p];
            const double im = group->im[0] * pencil->M[p];
            double *sum = sums[pattern->row[p]];

            sum[0] += re * error[0] - im * error[1];
            sum[1] += re * error[1] + im * error[0];
            sum[2] += (fabs(re) + fabs(im)) * size;
        }
    }
    for (size_t i = 0; i < n; i++)
        if (!islessequal(fabs(sums[i][0]) + fabs(sums[i][1]), most_backward_error * sums[i][2]))
            return false;
    return true;
}
