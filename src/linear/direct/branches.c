/* The trunk is the supernodes whose subtrees outweigh a limit (Geist and Ng 1989). */
#include "linear/direct/branches.h"

#include "base/simd.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A solve with fewer entries in L takes under ten times as long as waking a thread twice. */
static const double fewest_entries = 4e5;

/* Branches that leave more than this share of the time are not worth having. */
static const double largest_share = 0.85;

/* The limits that are tried fall by this factor, down to a hundredth of the whole. */
static const double limit_ratio = 0.75;

enum {
    LIMITS = 16
};

typedef struct {
    int count;
    const int *oldest;
    const size_t *before; /* the entries of all earlier supernodes */
} weighed_tree;

/* The supernodes below the trunk are in the second branch from `cut` on. */
typedef struct {
    double limit, time;
    int cut;
} division;

static size_t entries_of(const firk_supernode *node)
{
    size_t size = 0;

    for (int c = 0; c < node->width; c++)
        size += (size_t)(node->height - c / FIRK_PANEL * FIRK_PANEL);
    return size;
}

static double weight_under(const weighed_tree *t, int k)
{
    return (double)(t->before[k + 1] - t->before[t->oldest[k]]);
}

static int part_of(const weighed_tree *t, division d, int k)
{
    return weight_under(t, k) > d.limit ? FIRK_TRUNK : k >= d.cut;
}

/* The best cut between whole subtrees. */
static division divide(const weighed_tree *t, double limit)
{
    const double whole = (double)t->before[t->count];
    division best = {limit, whole, t->count};
    double below = 0, second = 0;

    for (int k = 0; k < t->count; k++)
        below += weight_under(t, k) > limit ? 0 : (double)(t->before[k + 1] - t->before[k]);
    for (int k = t->count - 1; k >= 0; k--) {
        if (weight_under(t, k) > limit)
            continue;
        second += weight_under(t, k);
        k = t->oldest[k];

        const double time = whole - fmin(second, below - second);

        if (time < best.time)
            best = (division){limit, time, k};
    }
    return best;
}

static division best_division(const weighed_tree *t)
{
    const double whole = (double)t->before[t->count];
    const division none = {-1, whole, 0};
    division best = none;

    for (int k = 1; k <= LIMITS && whole >= fewest_entries; k++) {
        const division d = divide(t, whole * pow(limit_ratio, k));

        best = d.time < best.time ? d : best;
    }
    return best.time <= largest_share * whole ? best : none;
}

static bool list_runs(firk_branches *self, const weighed_tree *t, division d)
{
    size_t count = 1;

    for (int k = 1; k < t->count; k++)
        count += part_of(t, d, k) != part_of(t, d, k - 1);
    self->runs = calloc(count, sizeof *self->runs);
    if (!self->runs)
        return false;
    for (int first = 0, end = 0; first < t->count; first = end) {
        const int part = part_of(t, d, first);

        while (end < t->count && part_of(t, d, end) == part)
            end++;
        self->runs[self->count++] = (firk_run){part, first, end, t->before[first], t->before[end]};
    }
    return true;
}

/* `copy_of` is zeroed work space for each step. */
static void copy_trunk_rows(firk_branches *self, const firk_tree *tree, int *copy_of)
{
    for (const firk_run *run = self->runs; run < self->runs + self->count; run++)
        for (int k = run->first; run->part == 1 && k < run->end; k++) {
            const firk_supernode *node = &tree->nodes[k], *last = &tree->nodes[run->end - 1];
            int *rows = self->rows + node->rows;

            for (int r = node->height - 1; rows[r] >= last->first + last->width; r--) {
                if (copy_of[rows[r]] == 0) {
                    self->copied[self->copies] = rows[r];
                    copy_of[rows[r]] = self->first_copy + self->copies++;
                }
                rows[r] = copy_of[rows[r]];
            }
        }
}

static bool part_the_rows(firk_branches *self, const firk_tree *tree)
{
    size_t size = 0, trunk = 0;

    for (const firk_run *run = self->runs; run < self->runs + self->count; run++)
        for (const firk_supernode *node = tree->nodes + run->first; node < tree->nodes + run->end;
             node++) {
            size = node->rows + node->height > size ? node->rows + node->height : size;
            trunk += run->part == FIRK_TRUNK ? node->width : 0;
        }

    int *copy_of = calloc((size_t)tree->n, sizeof *copy_of);

    self->rows = malloc((size + trunk + 1) * sizeof *self->rows);
    if (self->rows && copy_of) {
        memcpy(self->rows, tree->rows, size * sizeof *self->rows);
        self->copied = self->rows + size;
        copy_trunk_rows(self, tree, copy_of);
    }
    free(copy_of);
    return self->copied != NULL;
}

bool firk_branches_init(firk_branches *branches, const firk_tree *tree)
{
    size_t *before = calloc((size_t)tree->count + 1, sizeof *before);
    int *oldest = calloc((size_t)tree->count, sizeof *oldest);
    bool enough = before && oldest;

    *branches = (firk_branches){.oldest = oldest, .first_copy = tree->n + FIRK_LANES};
    for (int k = 0; enough && k < tree->count; k++) {
        before[k + 1] = before[k] + entries_of(&tree->nodes[k]);
        oldest[k] = k;
        for (int c = 0; c < tree->nodes[k].children; c++)
            oldest[k] = oldest[oldest[k] - 1];
    }
    if (enough) {
        const weighed_tree t = {tree->count, oldest, before};
        const division d = best_division(&t);

        branches->entries = before[tree->count];
        branches->share = d.time / (double)branches->entries;
        enough = list_runs(branches, &t, d) && (d.limit < 0 || part_the_rows(branches, tree));
    }
    free(before);
    return enough;
}

void firk_branches_free(firk_branches *branches)
{
    free(branches->runs);
    free(branches->oldest);
    free(branches->rows);
    *branches = (firk_branches){0};
}
