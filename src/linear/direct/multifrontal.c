/*
 * Multifrontal LU with pivots on the diagonal (Duff and Reid). Each supernode sums its entries of
 * the matrix and its children's Schur complements in a dense front, eliminates its own steps there,
 * and leaves the rest on a stack for its parent. Factors that fail a test solve are rejected.
 */
#include "linear/direct/front.h"
#include "linear/direct/panels.h"
#include "linear/direct/simd_shifts.h"
#include "linear/guards.h"

#include <stdlib.h>
#include <string.h>

/* An entry of the pencil to the right of a supernode's own columns. */
typedef struct {
    int source, column;
} upper_entry;

typedef struct {
    int *start; /* each supernode's upper entries */
    upper_entry *entries;
    size_t stack_size;
    int most_rows;
} analysis;

typedef struct {
    firk_panels *panels;
    double *front, *stack;
    int *waiting;  /* the supernodes on the stack */
    int *place_of; /* each step's row in the present front */
    int *places;   /* the same for the rows of one child */
} factors;

static size_t pitch_of(int size, int parts)
{
    const size_t lanes = ((size_t)size * parts + FIRK_FRONT_PADDING + FIRK_LANES - 1) / FIRK_LANES;

    return (lanes | 1) * FIRK_LANES; /* an odd count spreads the rows over the cache */
}

static size_t complement_size(const firk_supernode *node)
{
    return (size_t)(node->height - node->width) * (size_t)(node->height - node->width);
}

/* Counts each supernode's upper entries in start[k + 2], or lists them from start[k + 1] on. */
static void visit_upper(const firk_plan *plan, const int *node_of, int *start, upper_entry *entries)
{
    const firk_pattern *pattern = &plan->pencil->pattern;

    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int k = node_of[pattern->row[p]];

            if (k < node_of[j] && entries)
                entries[start[k + 1]++] = (upper_entry){p, plan->tree.rank[j]};
            else if (k < node_of[j])
                start[k + 2]++;
        }
}

static bool list_upper(analysis *self, const firk_plan *plan, int *node_of)
{
    const firk_tree *tree = &plan->tree;

    for (int k = 0; k < tree->count; k++)
        for (int c = 0; c < tree->nodes[k].width; c++)
            node_of[tree->pivot[tree->nodes[k].first + c]] = k;
    visit_upper(plan, node_of, self->start, NULL);
    for (int k = 0; k < tree->count; k++)
        self->start[k + 2] += self->start[k + 1];
    self->entries = malloc(((size_t)self->start[tree->count + 1] + 1) * sizeof *self->entries);
    if (self->entries)
        visit_upper(plan, node_of, self->start, self->entries);
    return self->entries != NULL;
}

/* Walks the tree as a factorization does, to find the largest front and the depth of the stack. */
static void measure_work_space(analysis *self, const firk_tree *tree, int *waiting)
{
    size_t used = 0;

    for (int k = 0; k < tree->count; k++) {
        const firk_supernode *node = &tree->nodes[k];

        for (int c = 0; c < node->children; c++)
            used -= complement_size(&tree->nodes[*--waiting]);
        *waiting++ = k;
        used += complement_size(node);
        self->stack_size = used > self->stack_size ? used : self->stack_size;
        self->most_rows = node->height > self->most_rows ? node->height : self->most_rows;
    }
}

static size_t work_size(const analysis *self, int parts)
{
    return ((size_t)self->most_rows + 2 * (size_t)FIRK_PANEL) * pitch_of(self->most_rows, parts);
}

static void estimate_costs(const analysis *self, const firk_plan *plan, firk_costs *costs)
{
    const firk_tree *tree = &plan->tree;
    double area = 0;

    for (int k = 0; k < tree->count; k++)
        area += (double)tree->nodes[k].height * tree->nodes[k].height;
    firk_panels_estimate_costs(tree, costs);
    for (int parts = 1; parts <= 2; parts++) {
        costs->factor[parts - 1] = costs->solve[parts - 1] + 60.0 * tree->count +
                                   4.0 * firk_pattern_size(&plan->pencil->pattern) +
                                   parts * (tree->fill + 0.5 * area + 0.028 * parts * tree->flops);
        costs->bytes[parts - 1] += 8 * (double)(work_size(self, parts) + self->stack_size * parts);
    }
}

static void destroy(void *handle)
{
    analysis *self = handle;

    if (self)
        free(self->entries);
    free(self);
}

static firk_status analyze(const firk_plan *plan, void **handle, firk_costs *costs)
{
    const firk_tree *tree = &plan->tree;
    analysis *self = calloc(1, sizeof *self + ((size_t)tree->count + 2) * sizeof(int));
    int *work = calloc((size_t)tree->n, sizeof *work);

    if (self)
        self->start = (int *)(self + 1);
    if (!self || !work || !list_upper(self, plan, work)) {
        free(self);
        free(work);
        return FIRK_ERR_MEMORY;
    }
    measure_work_space(self, tree, work);
    free(work);
    estimate_costs(self, plan, costs);
    *handle = self;
    return FIRK_OK;
}

static void release(void *held)
{
    factors *f = held;

    if (f)
        free(f->panels);
    free(f);
}

static factors *allocate(const analysis *self, const firk_tree *tree, int parts)
{
    const size_t numbers = work_size(self, parts) + self->stack_size * parts + FIRK_LANES;
    const size_t ints = (size_t)tree->count + (size_t)tree->n + (size_t)self->most_rows;
    factors *f = firk_allocate_large(sizeof *f + FIRK_ALIGNMENT + numbers * sizeof(double) +
                                     ints * sizeof(int));

    if (!f)
        return NULL;
    f->front = firk_align(f + 1);
    f->stack = f->front + work_size(self, parts);
    f->waiting = (int *)(f->front + numbers);
    f->place_of = f->waiting + tree->count;
    f->places = f->place_of + tree->n;
    f->panels = firk_panels_create(tree, parts);
    if (f->panels)
        return f;
    free(f);
    return NULL;
}

/* Adds a child's Schur complement to the front. */
FIRK_INLINE void extend_add(const firk_front *front, int parts, int size, const int *place,
                            const double *complement)
{
    int run = size - 1; /* from here on the places are consecutive */

    while (run > 0 && place[run - 1] == place[run] - 1)
        run--;
    for (int i = 0; i < size; i++, complement += size * parts) {
        double *row = front->a + (size_t)place[i] * front->pitch;
        double *tail = row + (place[run] - run) * parts;
        int j = 0;

        for (; j < run; j++)
            for (int part = 0; part < parts; part++)
                row[place[j] * parts + part] += complement[j * parts + part];
        for (j *= parts; j + FIRK_LANES <= size * parts; j += FIRK_LANES)
            *(firk_lanes *)(tail + j) += *(const firk_lanes *)(complement + j);
        for (; j < size * parts; j++)
            tail[j] += complement[j];
    }
}

/* Copies whole SIMD vectors, and so up to three numbers too many. */
FIRK_INLINE void copy_lanes(double *to, const double *from, int count)
{
    for (int j = 0; j < count; j += FIRK_LANES)
        *(firk_lanes *)(to + j) = *(const firk_lanes *)(from + j);
}

/* Returns the numbers that it added to each array. */
FIRK_INLINE size_t store_panels(const firk_front *front, int parts, int steps, double *lower,
                                double *upper)
{
    const double *start = lower;
    for (int k = 0; k < steps; k += FIRK_PANEL) {
        const int width = steps - k < FIRK_PANEL ? steps - k : FIRK_PANEL;
        const int length = width * parts;
        const int height = front->size - k;
        const double *corner = front->a + k * front->pitch + k * parts;

        for (int r = 0; r < height; r++)
            copy_lanes(lower + r * length, corner + r * front->pitch, length);
        for (int c = 0; c < width; c++)
            for (int r = 0; r < height; r++)
                for (int part = 0; part < parts; part++)
                    upper[r * length + c * parts + part] =
                        corner[c * front->pitch + r * parts + part];
        lower += height * length;
        upper += height * length;
    }
    return (size_t)(lower - start);
}

FIRK_INLINE void put_entry(const firk_front *front, int parts, int i, int j,
                           const firk_pencil *pencil, int p, const firk_shifts *group)
{
    double *z = front->a + (size_t)i * front->pitch + (size_t)j * parts;

    z[0] = group->re[0] * pencil->M[p] - pencil->J[p];
    if (parts == 2)
        z[1] = group->im[0] * pencil->M[p];
}

/* An entry of the matrix belongs to the supernode of the earlier of its row and column. */
FIRK_INLINE void start_front(const firk_front *front, int parts, const analysis *self,
                             const firk_plan *plan, int k, int *place_of, const firk_shifts *group)
{
    const firk_tree *tree = &plan->tree;
    const firk_supernode node = tree->nodes[k];
    const firk_pattern *pattern = &plan->pencil->pattern;

    memset(front->a, 0, node.height * front->pitch * sizeof(double));
    for (int r = 0; r < node.height; r++)
        place_of[tree->rows[node.rows + r]] = r;
    for (int c = 0; c < node.width; c++) {
        const int j = tree->pivot[node.first + c];

        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            if (tree->rank[pattern->row[p]] >= node.first)
                put_entry(front, parts, place_of[tree->rank[pattern->row[p]]], c, plan->pencil, p,
                          group);
    }
    for (const upper_entry *e = self->entries + self->start[k];
         e < self->entries + self->start[k + 1]; e++)
        put_entry(front, parts, tree->rank[pattern->row[e->source]] - node.first,
                  place_of[e->column], plan->pencil, e->source, group);
}

FIRK_INLINE bool factor_parts(const analysis *self, const firk_plan *plan, factors *f, int parts,
                              const firk_shifts *group)
{
    const firk_tree *tree = &plan->tree;

    double *top = f->stack;
    int *waiting = f->waiting;
    size_t stored = 0;

    for (int k = 0; k < tree->count; k++) {
        const firk_supernode node = tree->nodes[k];
        const size_t pitch = pitch_of(node.height, parts);
        const firk_front front = {parts, node.height, pitch, f->front,
                                  f->front + node.height * pitch};
        const int rest = node.height - node.width;

        start_front(&front, parts, self, plan, k, f->place_of, group);
        for (int c = 0; c < node.children; c++) {
            const firk_supernode *child = &tree->nodes[*--waiting];

            top -= complement_size(child) * parts;
            for (int r = child->width; r < child->height; r++)
                f->places[r - child->width] = f->place_of[tree->rows[child->rows + r]];
            extend_add(&front, parts, child->height - child->width, f->places, top);
        }
        if (!firk_front_eliminate(&front, node.width, plan->with_blas))
            return false;
        stored += store_panels(&front, parts, node.width, f->panels->lower + stored,
                               f->panels->upper + stored);
        for (int i = node.width; i < node.height; i++, top += rest * parts)
            copy_lanes(top, front.a + i * pitch + node.width * parts, rest * parts);
        *waiting++ = k;
    }
    return true;
}

FIRK_VECTORIZED
static bool factor_fronts(const analysis *self, const firk_plan *plan, factors *f,
                          const firk_shifts *group)
{
    return f->panels->triangular.parts == 1 ? factor_parts(self, plan, f, 1, group)
                                            : factor_parts(self, plan, f, 2, group);
}

static firk_status factor(const firk_plan *plan, void *self, void **held, const firk_shifts *group,
                          int *column)
{
    const int parts = firk_shifts_are_real(group) ? 1 : 2;
    factors *f = *held;

    *column = -1;
    if (!f || f->panels->triangular.parts != parts) {
        release(f);
        *held = f = allocate(self, &plan->tree, parts);
        if (!f)
            return FIRK_ERR_MEMORY;
    }

    const int setting = firk_blas_enter();
    const bool factored = factor_fronts(self, plan, f, group);

    firk_blas_leave(setting);
    return factored && firk_panels_verify(f->panels, plan->pencil, group) ? FIRK_OK
                                                                          : FIRK_ERR_SINGULAR;
}

static void solve_real(void *held, int count, double *r, size_t stride)
{
    firk_triangular_solve(&((factors *)held)->panels->triangular, count, r, stride);
}

static void solve(void *held, double *r, size_t stride)
{
    solve_real(held, 2, r, stride);
}

const firk_backend firk_multifrontal = {1, analyze, factor, solve, solve_real, release, destroy};
