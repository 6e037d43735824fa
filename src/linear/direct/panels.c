/* A complex panel acts as a real one of twice the width on the right-hand sides x and i x. */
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
        size += (size_t)(node->height - c / FIRK_PANEL * FIRK_PANEL);
    return size;
}

static size_t total_entries(const firk_tree *tree)
{
    size_t size = 0;

    for (int k = 0; k < tree->count; k++)
        size += entries_of(&tree->nodes[k]);
    return size;
}

/* The rows of a panel, which start with its own steps. */
typedef struct {
    const double *a;
    const int *rows;
    int height;
} panel;

/* Solves for the panel's own steps, and subtracts them from the rows below. */
FIRK_INLINE void forward(firk_layout layout, int width, panel at, double *x)
{
    const int parts = firk_parts(layout);
    const int length = width * parts;
    const int first = at.rows[0];
    const double *a = at.a;
    firk_row known[2 * FIRK_PANEL];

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

/* sums -= `length` numbers of a panel times unknown i. */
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
FIRK_INLINE void backward(firk_layout layout, int width, panel at, double *x)
{
    const int parts = firk_parts(layout);
    const int length = width * parts;
    const int first = at.rows[0];
    firk_row sums[2 * FIRK_PANEL];
    int r = at.height - 1;

#pragma GCC unroll 8
    for (int c = 0; c < 2 * FIRK_PANEL; c++)
        if (c < length && c % parts == 0)
            firk_row_load(layout, &sums[c], x, first + c / parts);
        else
            firk_row_zero(layout, &sums[c]);
    /* With few sums, a second set keeps the multipliers busy. */
    if (layout == FIRK_FOUR_REAL || layout == FIRK_WIDE_REAL) {
        for (; r > width; r -= 2) {
            __builtin_prefetch(at.a + r * length - LOOK_AHEAD);
            gather(layout, length, sums, at.a + r * length, x, at.rows[r]);
            gather(layout, length, sums + FIRK_PANEL, at.a + (r - 1) * length, x, at.rows[r - 1]);
        }
#pragma GCC unroll 8
        for (int c = 0; c < length; c++)
            firk_row_subtract(layout, &sums[c], -1, &sums[FIRK_PANEL + c]);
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

FIRK_INLINE void solve_panel(firk_layout layout, int width, bool lower, panel at, double *x)
{
    if (lower)
        forward(layout, width, at, x);
    else
        backward(layout, width, at, x);
}

FIRK_INLINE void solve_any_width(firk_layout layout, int width, bool lower, panel at, double *x)
{
    if (width == 4)
        solve_panel(layout, 4, lower, at, x);
    else if (width == 1)
        solve_panel(layout, 1, lower, at, x);
    else if (width == 2)
        solve_panel(layout, 2, lower, at, x);
    else
        solve_panel(layout, 3, lower, at, x);
}

FIRK_INLINE void substitute(firk_layout layout, const firk_panels *panels, double *x)
{
    const int parts = firk_parts(layout);
    const firk_tree tree = *panels->tree;
    const double *a = panels->lower;

    for (int k = 0; k < tree.count; k++) {
        const firk_supernode node = tree.nodes[k];

        for (int c = 0; c < node.width; c += FIRK_PANEL) {
            const int width = node.width - c < FIRK_PANEL ? node.width - c : FIRK_PANEL;

            solve_any_width(layout, width, true,
                            (panel){a, tree.rows + node.rows + c, node.height - c}, x);
            a += (node.height - c) * width * parts;
        }
    }
    a = panels->upper + panels->size * parts;
    for (int k = tree.count - 1; k >= 0; k--) {
        const firk_supernode node = tree.nodes[k];

        for (int c = (node.width - 1) / FIRK_PANEL * FIRK_PANEL; c >= 0; c -= FIRK_PANEL) {
            const int width = node.width - c < FIRK_PANEL ? node.width - c : FIRK_PANEL;

            a -= (node.height - c) * width * parts;
            solve_any_width(layout, width, false,
                            (panel){a, tree.rows + node.rows + c, node.height - c}, x);
        }
    }
}

FIRK_VECTORIZED
static void substitute_in_panels(const firk_panels *panels, firk_layout layout, double *x)
{
    FIRK_WITH_LAYOUT(layout, substitute, panels, x);
}

static void solve_triangular(const void *panels, firk_layout layout, double *x)
{
    substitute_in_panels(panels, layout, x);
}

firk_panels *firk_panels_create(const firk_tree *tree, int parts)
{
    const size_t size = total_entries(tree);
    const size_t numbers = firk_triangular_work_size(tree->n) + 2 * (size * parts + LOOK_AHEAD);
    firk_panels *panels =
        firk_allocate_large(sizeof *panels + FIRK_ALIGNMENT + numbers * sizeof(double));

    if (!panels)
        return NULL;

    double *x = firk_align(panels + 1);
    double *lower = x + firk_triangular_work_size(tree->n);

    *panels = (firk_panels){tree,
                            size,
                            lower,
                            lower + size * parts + LOOK_AHEAD,
                            {solve_triangular, panels, tree->n, parts, tree->rank, tree->rank, x}};
    return panels;
}

void firk_panels_estimate_costs(const firk_tree *tree, firk_costs *costs)
{
    const double entries = 2 * (double)total_entries(tree);
    const double overhead = 2.0 * tree->n + 8.0 * tree->count;

    for (int k = 0; k < 2; k++) {
        costs->solve[k] = overhead + (k ? 0.52 : 0.23) * entries;
        costs->bytes[k] = 8 * ((double)firk_triangular_work_size(tree->n) + (k + 1) * entries);
    }
    costs->column = 0.5 * tree->n;
}

/*
 * Solves A x = A e for an irregular e, and then looks at A (x - e) beside |A| (|x| + |e|). The
 * second half of the work space holds those two sums for each row.
 */
bool firk_panels_verify(firk_panels *panels, const firk_pencil *pencil, const firk_shifts *group)
{
    const firk_pattern *pattern = &pencil->pattern;
    const int *rank = panels->tree->rank;
    const size_t n = (size_t)pattern->n;
    double(*x)[FIRK_LANES] = (double(*)[FIRK_LANES])panels->triangular.x;
    double(*sums)[FIRK_LANES] = x + n;

    memset(x, 0, 2 * n * sizeof *x);
    for (int j = 0; j < pattern->n; j++) {
        const double e = firk_probe_scatter(j);

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            x[rank[pattern->row[p]]][0] += (group->re[0] * pencil->M[p] - pencil->J[p]) * e;
            x[rank[pattern->row[p]]][1] += group->im[0] * pencil->M[p] * e;
        }
    }
    solve_triangular(panels, panels->triangular.parts == 2 ? FIRK_ONE_COMPLEX : FIRK_FOUR_REAL,
                     panels->triangular.x);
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
