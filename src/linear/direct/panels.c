/* A complex strip acts as a real one of twice the width on the sides x and i x. */
#include "linear/direct/panels.h"

#include "linear/guards.h"
#include "model/probe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Sound pivots give about 1e-15. This leaves a stiffness of 1e10 one digit an iteration. */
static const double most_backward_error = 1e-11;

enum {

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

/* The rows of a strip, which start with its own steps. */
typedef struct {
    const double *a;
    const int *rows;
    int height;
} strip;

/* Solves for the strip's own steps, and subtracts them from the rows below. */
FIRK_INLINE void forward(firk_layout layout, int width, strip at, double *x)
{
    const int parts = firk_parts(layout);
    const int length = width * parts;
    const int first = at.rows[0];
    const double *a = at.a;
    firk_row known[2 * FIRK_STRIP];

#pragma GCC unroll 8
    for (int r = 0; r < width; r++, a += length) {
        firk_row *own = &known[r * parts];

        firk_row_load(layout, own, x, first + r);
#pragma GCC unroll 8
        for (int c = 0; c < r * parts; c++)
            firk_row_subtract(layout, own, a[c], &known[c]);
        firk_row_store(layout, own, x, first + r);
        if (parts == 2)
            own[1].low = FIRK_TIMES_I(own->low);
    }
    for (int r = width; r < at.height; r++, a += length) {
        const int i = at.rows[r];
        firk_row row;

        __builtin_prefetch(a + LOOK_AHEAD);
        firk_row_load(layout, &row, x, i);
#pragma GCC unroll 8
        for (int c = 0; c < length; c++)
            firk_row_subtract(layout, &row, a[c], &known[c]);
        firk_row_store(layout, &row, x, i);
    }
}

/* sums -= `length` numbers of a strip times unknown i. */
FIRK_INLINE void gather(firk_layout layout, int length, firk_row *sums, const double *a, double *x,
                        int i)
{
    firk_row row;

    firk_row_load(layout, &row, x, i);
#pragma GCC unroll 8
    for (int c = 0; c < length; c++)
        firk_row_subtract(layout, &sums[c], a[c], &row);
}

/* Runs from the last row up, so that the whole array is read in one direction. */
FIRK_INLINE void backward(firk_layout layout, int width, strip at, double *x)
{
    const int parts = firk_parts(layout);
    const int length = width * parts;
    const int first = at.rows[0];
    firk_row sums[2 * FIRK_STRIP];
    int r = at.height - 1;

#pragma GCC unroll 8
    for (int c = 0; c < 2 * FIRK_STRIP; c++)
        if (c < length && c % parts == 0)
            firk_row_load(layout, &sums[c], x, first + c / parts);
        else
            firk_row_zero(layout, &sums[c]);
    /* With few sums, a second set keeps the multipliers busy. */
    if (layout == FIRK_FOUR_SIDES || layout == FIRK_WIDE_SIDES) {
        for (; r > width; r -= 2) {
            __builtin_prefetch(at.a + r * length - LOOK_AHEAD);
            gather(layout, length, sums, at.a + r * length, x, at.rows[r]);
            gather(layout, length, sums + FIRK_STRIP, at.a + (r - 1) * length, x, at.rows[r - 1]);
        }
#pragma GCC unroll 8
        for (int c = 0; c < length; c++)
            firk_row_subtract(layout, &sums[c], -1, &sums[FIRK_STRIP + c]);
    }
    for (; r >= width; r--) {
        __builtin_prefetch(at.a + r * length - LOOK_AHEAD);
        gather(layout, length, sums, at.a + r * length, x, at.rows[r]);
    }
#pragma GCC unroll 8
    for (int k = 1; k <= width; k++) {
        const int c = width - k;
        firk_row *own = &sums[c * parts];

        if (parts == 2)
            own->low += FIRK_TIMES_I(own[1].low);
        firk_row_multiply(layout, own, at.a + c * length + c * parts);
        firk_row_store(layout, own, x, first + c);
        gather(layout, c * parts, sums, at.a + c * length, x, first + c);
    }
}

FIRK_INLINE void sweep_strip(firk_layout layout, int width, bool down, strip at, double *x)
{
    if (down)
        forward(layout, width, at, x);
    else
        backward(layout, width, at, x);
}

FIRK_INLINE void sweep_any_width(firk_layout layout, int width, bool down, strip at, double *x)
{
    if (width == 4)
        sweep_strip(layout, 4, down, at, x);
    else if (width == 1)
        sweep_strip(layout, 1, down, at, x);
    else if (width == 2)
        sweep_strip(layout, 2, down, at, x);
    else
        sweep_strip(layout, 3, down, at, x);
}

FIRK_INLINE void substitute(firk_layout layout, const firk_strips *strips, double *x)
{
    const int parts = firk_parts(layout);
    const firk_tree tree = *strips->tree;
    const double *a = strips->lower;

    for (int k = 0; k < tree.count; k++) {
        const firk_supernode node = tree.nodes[k];

        for (int c = 0; c < node.width; c += FIRK_STRIP) {
            const int width = node.width - c < FIRK_STRIP ? node.width - c : FIRK_STRIP;

            sweep_any_width(layout, width, true,
                            (strip){a, tree.rows + node.rows + c, node.height - c}, x);
            a += (node.height - c) * width * parts;
        }
    }
    a = strips->upper + strips->size * parts;
    for (int k = tree.count - 1; k >= 0; k--) {
        const firk_supernode node = tree.nodes[k];

        for (int c = (node.width - 1) / FIRK_STRIP * FIRK_STRIP; c >= 0; c -= FIRK_STRIP) {
            const int width = node.width - c < FIRK_STRIP ? node.width - c : FIRK_STRIP;

            a -= (node.height - c) * width * parts;
            sweep_any_width(layout, width, false,
                            (strip){a, tree.rows + node.rows + c, node.height - c}, x);
        }
    }
}

FIRK_VECTORIZED
static void sweep_lanes(const firk_strips *strips, firk_layout layout, double *x)
{
    FIRK_WITH_LAYOUT(layout, substitute, strips, x);
}

static void sweep(const void *strips, firk_layout layout, double *x)
{
    sweep_lanes(strips, layout, x);
}

firk_strips *firk_strips_create(const firk_tree *tree, int parts)
{
    const size_t size = total_entries(tree);
    const size_t numbers = firk_sides_size(tree->n) + 2 * (size * parts + LOOK_AHEAD);
    firk_strips *strips =
        firk_allocate_large(sizeof *strips + FIRK_ALIGNMENT + numbers * sizeof(double));

    if (!strips)
        return NULL;

    double *x = firk_align(strips + 1);
    double *lower = x + firk_sides_size(tree->n);

    *strips = (firk_strips){tree,
                            size,
                            lower,
                            lower + size * parts + LOOK_AHEAD,
                            {sweep, strips, tree->n, parts, tree->rank, tree->rank, x}};
    return strips;
}

void firk_strips_price(const firk_tree *tree, firk_costs *costs)
{
    const double entries = 2 * (double)total_entries(tree);
    const double overhead = 2.0 * tree->n + 8.0 * tree->count;

    for (int k = 0; k < 2; k++) {
        costs->solve[k] = overhead + (k ? 0.52 : 0.23) * entries;
        costs->bytes[k] = 8 * ((double)firk_sides_size(tree->n) + (k + 1) * entries);
    }
    costs->column = 0.5 * tree->n;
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
    double(*x)[FIRK_LANES] = (double(*)[FIRK_LANES])strips->sides.x;
    double(*sums)[FIRK_LANES] = x + n;

    memset(x, 0, 2 * n * sizeof *x);
    for (int j = 0; j < pattern->n; j++) {
        const double e = firk_probe_scatter(j);

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            x[rank[pattern->row[p]]][0] += (group->re[0] * pencil->M[p] - pencil->J[p]) * e;
            x[rank[pattern->row[p]]][1] += group->im[0] * pencil->M[p] * e;
        }
    }
    sweep(strips, strips->sides.parts == 2 ? FIRK_COMPLEX_SIDE : FIRK_FOUR_SIDES, strips->sides.x);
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
