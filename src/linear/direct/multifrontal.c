/*
 * Multifrontal LU with pivots on the diagonal (Duff and Reid). Each supernode sums its entries of
 * the matrix and its children's Schur complements in a dense front, eliminates its own steps there,
 * and leaves the rest on a stack for its parent. Factors that fail a test solve are rejected.
 */
#include "base/pages.h"
#include "linear/direct/assembly.h"
#include "linear/direct/verification.h"
#include "linear/guards.h"

#include <math.h>
#include <stdlib.h>

/* Single precision is tried again once the shift is this many times that at which it failed. */
static const double milder_shift = 10;

enum {
    PARTS = FIRK_TRUNK + 1
};

/* What the work space of one part of the tree must hold, in entries. */
typedef struct {
    size_t stack;
    int rows;
} demand;

typedef struct {
    int *start; /* each supernode's upper entries */
    firk_upper_entry *entries;
    firk_branches branches;
    /* [0] for one thread, which takes all the tree for trunk, and [1] for two. */
    demand demands[2][PARTS];
    size_t *place[2]; /* of each supernode's Schur complement, on the stack of its part */
    unsigned char *part;
} analysis;

typedef struct {
    double *front, *stack;
    int *place_of; /* each step's row in the present front */
    int *places;   /* the same for the rows of one child */
} work_space;

typedef struct {
    firk_panels *panels;
    int parts;
    bool is_shared; /* by two threads */
    work_space spaces[PARTS];
    double failed_shift; /* the last that single precision could not serve */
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
static void visit_upper(const firk_plan *plan, const int *node_of, int *start,
                        firk_upper_entry *entries)
{
    const firk_pattern *pattern = &plan->pencil->pattern;

    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const int k = node_of[pattern->row[p]];

            if (k < node_of[j] && entries)
                entries[start[k + 1]++] = (firk_upper_entry){p, plan->tree.rank[j]};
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

static int part_of(const analysis *self, bool is_shared, int k)
{
    return is_shared ? self->part[k] : FIRK_TRUNK;
}

/* Walks the tree as a factorization does. What a branch leaves for the trunk stays on its stack. */
static void measure_work_space(analysis *self, const firk_tree *tree, bool is_shared)
{
    size_t used[PARTS] = {0};

    for (int k = 0; k < tree->count; k++) {
        const firk_supernode *node = &tree->nodes[k];
        const int part = part_of(self, is_shared, k);
        demand *most = &self->demands[is_shared][part];

        for (int c = 0, child = k - 1; c < node->children;
             c++, child = self->branches.oldest[child] - 1)
            used[part] -=
                part_of(self, is_shared, child) == part ? complement_size(&tree->nodes[child]) : 0;
        self->place[is_shared][k] = used[part];
        used[part] += complement_size(node);
        most->stack = used[part] > most->stack ? used[part] : most->stack;
        most->rows = node->height > most->rows ? node->height : most->rows;
    }
}

static bool plan_work_space(analysis *self, const firk_tree *tree)
{
    const firk_branches *branches = &self->branches;
    const size_t count = (size_t)tree->count;

    self->place[0] = calloc(count, 2 * sizeof(size_t) + 1);
    if (!self->place[0])
        return false;
    self->place[1] = self->place[0] + count;
    self->part = (unsigned char *)(self->place[1] + count);
    for (const firk_run *run = branches->runs; run < branches->runs + branches->count; run++)
        memset(self->part + run->first, run->part, (size_t)(run->end - run->first));
    measure_work_space(self, tree, false);
    measure_work_space(self, tree, true);
    return true;
}

static size_t front_size(demand d, int parts)
{
    return ((size_t)d.rows + 2 * (size_t)FIRK_PANEL) * pitch_of(d.rows, parts);
}

/* In whole SIMD vectors, with one to spare. */
static size_t stack_size(demand d, int parts)
{
    return (d.stack * parts / FIRK_LANES + 2) * FIRK_LANES;
}

/* The first branch is done before the trunk begins, so they have one front between them. */
static size_t work_size(const demand *demands, int parts)
{
    const demand *larger = &demands[demands[0].rows > demands[FIRK_TRUNK].rows ? 0 : FIRK_TRUNK];
    size_t size = front_size(*larger, parts) + front_size(demands[1], parts);

    for (int part = 0; part < PARTS; part++)
        size += stack_size(demands[part], parts);
    return size;
}

static void estimate_costs(const analysis *self, const firk_plan *plan, firk_costs *costs)
{
    const firk_tree *tree = &plan->tree;
    double area = 0;

    for (int k = 0; k < tree->count; k++)
        area += (double)tree->nodes[k].height * tree->nodes[k].height;
    firk_panels_estimate_costs(tree, &self->branches, costs);
    for (int parts = 1; parts <= 2; parts++) {
        costs->factor[parts - 1] = costs->solve[parts - 1] + 60.0 * tree->count +
                                   4.0 * firk_pattern_size(&plan->pencil->pattern) +
                                   parts * (tree->fill + 0.5 * area + 0.028 * parts * tree->flops);
        costs->bytes[parts - 1] +=
            8 * (double)work_size(self->demands[parts == 1 && plan->threads > 1], parts);
    }
}

static void destroy(void *handle)
{
    analysis *self = handle;

    if (!self)
        return;
    firk_branches_free(&self->branches);
    free(self->entries);
    free(self->place[0]);
    free(self);
}

static firk_status analyze(const firk_plan *plan, void **handle, firk_costs *costs)
{
    const firk_tree *tree = &plan->tree;
    analysis *self = calloc(1, sizeof *self + ((size_t)tree->count + 2) * sizeof(int));
    int *work = calloc((size_t)tree->n, sizeof *work);

    if (self)
        self->start = (int *)(self + 1);

    const bool enough = self && work && list_upper(self, plan, work) &&
                        firk_branches_init(&self->branches, tree) && plan_work_space(self, tree);

    free(work);
    if (!enough) {
        destroy(self);
        return FIRK_ERR_MEMORY;
    }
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

/* Without the panels. */
static factors *allocate(const analysis *self, const firk_tree *tree, int parts, bool is_shared)
{
    const demand *demands = self->demands[is_shared];
    const size_t numbers = work_size(demands, parts);
    const size_t ints = (size_t)tree->n + (size_t)self->demands[0][FIRK_TRUNK].rows;
    factors *f = firk_allocate_large(sizeof *f + FIRK_ALIGNMENT + numbers * sizeof(double) +
                                     (1 + is_shared) * ints * sizeof(int));

    if (!f)
        return NULL;
    *f = (factors){.parts = parts, .is_shared = is_shared};

    double *first = firk_align(f + 1), *next = first + numbers;

    for (int part = 0; part < PARTS; part++) {
        work_space *space = &f->spaces[part];

        space->stack = next -= stack_size(demands[part], parts);
        space->front = part == 1 ? next -= front_size(demands[part], parts) : first;
        space->place_of = (int *)(first + numbers) + (part == 1 && is_shared ? ints : 0);
        space->places = space->place_of + tree->n;
    }
    return f;
}

/* One factorization, which threads may share. */
typedef struct {
    const analysis *self;
    const firk_plan *plan;
    const firk_shifts *group;
    const factors *f;
    bool failed[PARTS];
} job;

FIRK_INLINE void assemble(const job *work, int parts, const firk_front *front,
                          const work_space *space, int k)
{
    const analysis *self = work->self;
    const firk_tree *tree = &work->plan->tree;
    const bool is_shared = work->f->is_shared;

    firk_start_front(front, parts, work->plan, k, self->entries + self->start[k],
                     self->start[k + 1] - self->start[k], space->place_of, work->group);
    for (int c = 0, j = k - 1; c < tree->nodes[k].children; c++, j = self->branches.oldest[j] - 1) {
        const firk_supernode *child = &tree->nodes[j];
        const double *stack = work->f->spaces[part_of(self, is_shared, j)].stack;

        for (int r = child->width; r < child->height; r++)
            space->places[r - child->width] = space->place_of[tree->rows[child->rows + r]];
        firk_extend_add(front, parts, child->height - child->width, space->places,
                        stack + self->place[is_shared][j] * parts);
    }
}

FIRK_INLINE bool factor_run(const job *work, int parts, firk_run run)
{
    const factors *f = work->f;
    const int part = part_of(work->self, f->is_shared, run.first);
    const work_space *space = &f->spaces[part];
    firk_team *team = part == FIRK_TRUNK ? f->panels->triangular.team : NULL;
    size_t at = run.entries * parts;

    for (int k = run.first; k < run.end; k++) {
        const firk_supernode node = work->plan->tree.nodes[k];
        const size_t pitch = pitch_of(node.height, parts);
        const firk_front front = {parts, node.height, pitch, space->front,
                                  space->front + node.height * pitch};
        const int rest = node.height - node.width;
        double *top = space->stack + work->self->place[f->is_shared][k] * parts;

        assemble(work, parts, &front, space, k);
        if (!firk_front_eliminate(&front, node.width, work->plan->with_blas, team))
            return false;
        at = f->panels->triangular.single
                 ? firk_store_panels(&front, parts, true, node.width, f->panels, at)
                 : firk_store_panels(&front, parts, false, node.width, f->panels, at);
        for (int i = node.width; i < node.height; i++, top += rest * parts)
            firk_copy_lanes(top, front.a + i * pitch + node.width * parts, rest * parts);
    }
    return true;
}

FIRK_VECTORIZED
static bool factor_fronts(const job *work, firk_run run)
{
    return work->f->panels->triangular.parts == 1 ? factor_run(work, 1, run)
                                                  : factor_run(work, 2, run);
}

static void factor_part(void *context, int part)
{
    job *work = context;
    const firk_branches *branches = &work->self->branches;
    const int setting = firk_blas_enter();

    for (const firk_run *run = branches->runs; run < branches->runs + branches->count; run++)
        if (part_of(work->self, work->f->is_shared, run->first) == part && !work->failed[part])
            work->failed[part] = !factor_fronts(work, *run);
    firk_blas_leave(setting);
}

static bool factor_tree(job work)
{
    if (work.f->is_shared)
        firk_team_run(work.f->panels->triangular.team, 2, 2, factor_part, &work);
    if (work.failed[0] || work.failed[1])
        return false;
    factor_part(&work, FIRK_TRUNK);
    return !work.failed[FIRK_TRUNK];
}

/* The elimination itself is in double precision either way, but rounding may overflow. */
static bool factor_to_single(job work)
{
    fenv_t callers;

    firk_single_enter(&callers);

    const bool factored = factor_tree(work);

    firk_single_leave(&callers);
    return factored && firk_panels_verify_single(work.f->panels, work.plan->pencil, work.group,
                                                 work.plan->tolerances);
}

static firk_status factor_in(bool single, const firk_plan *plan, const analysis *self, factors *f,
                             const firk_shifts *group)
{
    const job work = {self, plan, group, f, {false}};

    if (!f->panels || f->panels->triangular.single != single) {
        free(f->panels);
        f->panels = firk_panels_create(&plan->tree, &self->branches, f->parts, single);
        if (!f->panels)
            return FIRK_ERR_MEMORY;
    }
    f->panels->triangular.team = f->is_shared ? plan->team : NULL;
    return (single ? factor_to_single(work)
                   : factor_tree(work) && firk_panels_verify(f->panels, plan->pencil, group))
               ? FIRK_OK
               : FIRK_ERR_SINGULAR;
}

static firk_status factor(const firk_plan *plan, void *handle, void **held,
                          const firk_shifts *group, int *column)
{
    const analysis *self = handle;
    const int parts = firk_shifts_are_real(group) ? 1 : 2;
    const bool is_shared = parts == 1 && plan->team && self->branches.rows;
    const double shift = hypot(group->re[0], group->im[0]);
    factors *f = *held;

    *column = -1;
    if (!f || f->parts != parts || f->is_shared != is_shared) {
        release(f);
        *held = f = allocate(self, &plan->tree, parts, is_shared);
        if (!f)
            return FIRK_ERR_MEMORY;
    }
    if (plan->tolerances && shift > milder_shift * f->failed_shift) {
        const firk_status status = factor_in(true, plan, self, f, group);

        if (status != FIRK_ERR_SINGULAR)
            return status;
        f->failed_shift = shift;
    }
    return factor_in(false, plan, self, f, group);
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
