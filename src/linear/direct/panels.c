/* A complex panel acts as a real one of twice the width on the right-hand sides x and i x. */
#include "linear/direct/panels.h"

#include "base/pages.h"

#include <stdlib.h>

enum {
    /* Bytes this far ahead are fetched while the present ones are used. */
    LOOK_AHEAD = 2048
};

/* The rows of a panel, which start with its own steps. */
typedef struct {
    const char *a;
    const int *rows;
    int height;
} panel;

FIRK_INLINE size_t bytes_for(firk_layout layout, size_t numbers)
{
    return numbers * (firk_is_single(layout) ? sizeof(float) : sizeof(double));
}

FIRK_INLINE double number(firk_layout layout, const char *a, int k)
{
    return firk_is_single(layout) ? ((const float *)a)[k] : ((const double *)a)[k];
}

/* Solves for the panel's own steps, and subtracts them from the rows below. */
FIRK_INLINE void forward(firk_layout layout, int width, panel at, double *x)
{
    const int parts = firk_parts(layout);
    const int length = width * parts;
    const int first = at.rows[0];
    const size_t pitch = bytes_for(layout, length);
    const char *a = at.a;
    firk_row known[2 * FIRK_PANEL];

#pragma GCC unroll 8
    for (int r = 0; r < width; r++, a += pitch) {
        firk_row *own = &known[r * parts];

        firk_row_load(layout, own, x, first + r);
#pragma GCC unroll 8
        for (int c = 0; c < r * parts; c++)
            firk_row_subtract(layout, own, number(layout, a, c), &known[c]);
        firk_row_store(layout, own, x, first + r);
        if (parts == 2)
            firk_row_turn(layout, own + 1, own);
    }
    for (int r = width; r < at.height; r++, a += pitch) {
        const int i = at.rows[r];
        firk_row row;

        __builtin_prefetch(a + LOOK_AHEAD);
        firk_row_load(layout, &row, x, i);
#pragma GCC unroll 8
        for (int c = 0; c < length; c++)
            firk_row_subtract(layout, &row, number(layout, a, c), &known[c]);
        firk_row_store(layout, &row, x, i);
    }
}

/* sums -= `length` numbers of a panel times unknown i. */
FIRK_INLINE void gather(firk_layout layout, int length, firk_row *sums, const char *a, double *x,
                        int i)
{
    firk_row row;

    firk_row_load(layout, &row, x, i);
#pragma GCC unroll 8
    for (int c = 0; c < length; c++)
        firk_row_subtract(layout, &sums[c], number(layout, a, c), &row);
}

/* Runs from the last row up, so that the whole array is read in one direction. */
FIRK_INLINE void backward(firk_layout layout, int width, panel at, double *x)
{
    const int parts = firk_parts(layout);
    const int length = width * parts;
    const int first = at.rows[0];
    const size_t pitch = bytes_for(layout, length);
    firk_row sums[2 * FIRK_PANEL];
    int r = at.height - 1;

#pragma GCC unroll 8
    for (int c = 0; c < 2 * FIRK_PANEL; c++)
        if (c < length && c % parts == 0)
            firk_row_load(layout, &sums[c], x, first + c / parts);
        else
            firk_row_zero(layout, &sums[c]);
    /* With few sums, a second set keeps the multipliers busy. */
    if (parts == 1 && layout != FIRK_EIGHT_REAL) {
        for (; r > width; r -= 2) {
            __builtin_prefetch(at.a + r * pitch - LOOK_AHEAD);
            gather(layout, length, sums, at.a + r * pitch, x, at.rows[r]);
            gather(layout, length, sums + FIRK_PANEL, at.a + (r - 1) * pitch, x, at.rows[r - 1]);
        }
#pragma GCC unroll 8
        for (int c = 0; c < length; c++)
            firk_row_subtract(layout, &sums[c], -1, &sums[FIRK_PANEL + c]);
    }
    for (; r >= width; r--) {
        __builtin_prefetch(at.a + r * pitch - LOOK_AHEAD);
        gather(layout, length, sums, at.a + r * pitch, x, at.rows[r]);
    }
#pragma GCC unroll 8
    for (int k = 1; k <= width; k++) {
        const int c = width - k;
        const char *a = at.a + c * pitch;
        const double inverse[2] = {number(layout, a, c * parts),
                                   number(layout, a, (c + 1) * parts - 1)};
        firk_row *own = &sums[c * parts];

        if (parts == 2) {
            firk_row_turn(layout, own + 1, own + 1);
            firk_row_subtract(layout, own, -1, own + 1);
        }
        firk_row_multiply(layout, own, inverse);
        firk_row_store(layout, own, x, first + c);
        gather(layout, c * parts, sums, a, x, first + c);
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

/* Forward or back substitution in one part of the tree. */
typedef struct {
    const firk_panels *panels;
    firk_layout layout;
    double *x;
    bool lower;
} sweep;

FIRK_INLINE void substitute(firk_layout layout, const sweep *s, firk_run run)
{
    const size_t entry = bytes_for(layout, firk_parts(layout));
    const firk_supernode *nodes = s->panels->tree->nodes;
    const int *rows = run.part == 1 ? s->panels->branches->rows : s->panels->tree->rows;
    const bool lower = s->lower;
    const char *a = lower ? (const char *)s->panels->lower + run.entries * entry
                          : (const char *)s->panels->upper + run.end_entries * entry;
    double *x = s->x;

    for (int k = run.first; lower && k < run.end; k++) {
        const firk_supernode node = nodes[k];

        for (int c = 0; c < node.width; c += FIRK_PANEL) {
            const int width = node.width - c < FIRK_PANEL ? node.width - c : FIRK_PANEL;

            solve_any_width(layout, width, true, (panel){a, rows + node.rows + c, node.height - c},
                            x);
            a += (node.height - c) * entry * width;
        }
    }
    for (int k = run.end - 1; !lower && k >= run.first; k--) {
        const firk_supernode node = nodes[k];

        for (int c = (node.width - 1) / FIRK_PANEL * FIRK_PANEL; c >= 0; c -= FIRK_PANEL) {
            const int width = node.width - c < FIRK_PANEL ? node.width - c : FIRK_PANEL;

            a -= (node.height - c) * entry * width;
            solve_any_width(layout, width, false, (panel){a, rows + node.rows + c, node.height - c},
                            x);
        }
    }
}

FIRK_VECTORIZED
static void substitute_in_panels(const sweep *s, firk_run run)
{
    if (s->layout == FIRK_SINGLE_REAL)
        substitute(FIRK_SINGLE_REAL, s, run);
    else if (s->layout == FIRK_SINGLE_COMPLEX)
        substitute(FIRK_SINGLE_COMPLEX, s, run);
    else
        FIRK_WITH_LAYOUT(s->layout, substitute, s, run);
}

static void sweep_part(void *context, int part)
{
    const sweep *s = context;
    const firk_branches *branches = s->panels->branches;

    for (int k = 0; k < branches->count; k++) {
        const firk_run run = branches->runs[s->lower ? k : branches->count - 1 - k];

        if (run.part == part)
            substitute_in_panels(s, run);
    }
}

typedef enum {
    CLEAR_COPIES,
    ADD_COPIES,
    FILL_COPIES
} copying;

static void treat_copies(const sweep *s, copying what)
{
    const firk_branches *branches = s->panels->branches;
    const firk_layout layout = s->layout;

    for (int k = 0; k < branches->copies; k++) {
        const int i = branches->copied[k], j = branches->first_copy + k;
        firk_row row = {0}, copy = {0};

        if (what != CLEAR_COPIES)
            firk_row_load(layout, &row, s->x, i);
        if (what == ADD_COPIES) {
            firk_row_load(layout, &copy, s->x, j);
            firk_row_subtract(layout, &row, -1, &copy);
        }
        firk_row_store(layout, &row, s->x, what == ADD_COPIES ? i : j);
    }
}

static void sweep_branches(sweep *s)
{
    firk_team *team = s->panels->triangular.team;

    firk_team_run(team, team ? 2 : 1, 2, sweep_part, s);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the sweeps write to x */
static void solve_triangular(const void *panels, firk_layout layout, double *x)
{
    sweep s = {panels, layout, x, true};

    treat_copies(&s, CLEAR_COPIES);
    sweep_branches(&s);
    treat_copies(&s, ADD_COPIES);
    sweep_part(&s, FIRK_TRUNK);
    s.lower = false;
    sweep_part(&s, FIRK_TRUNK);
    treat_copies(&s, FILL_COPIES);
    sweep_branches(&s);
}

firk_panels *firk_panels_create(const firk_tree *tree, const firk_branches *branches, int parts,
                                bool single)
{
    const size_t work = firk_triangular_work_size(tree->n + branches->copies);
    const size_t half =
        branches->entries * parts * (single ? sizeof(float) : sizeof(double)) + LOOK_AHEAD;
    firk_panels *panels =
        firk_allocate_large(sizeof *panels + FIRK_ALIGNMENT + work * sizeof(double) + 2 * half);

    if (!panels)
        return NULL;

    double *x = firk_align(panels + 1);

    *panels = (firk_panels){.tree = tree,
                            .branches = branches,
                            .lower = x + work,
                            .upper = (char *)(x + work) + half,
                            .spare = x + work / 2,
                            .triangular = {solve_triangular, panels, tree->n, parts, tree->rank,
                                           tree->rank, x, single, NULL}};
    return panels;
}

void firk_panels_estimate_costs(const firk_tree *tree, const firk_branches *branches,
                                firk_costs *costs)
{
    const double entries = 2 * (double)branches->entries;
    const double overhead = 2.0 * tree->n + 8.0 * tree->count;
    const size_t work = firk_triangular_work_size(tree->n + branches->copies);

    for (int k = 0; k < 2; k++) {
        costs->solve[k] = overhead + (k ? 0.52 : 0.23) * entries;
        costs->bytes[k] = 8 * ((double)work + (k + 1) * entries);
    }
    costs->column = 0.5 * tree->n;
    costs->saved_by_threads = 1 - branches->share;
}
