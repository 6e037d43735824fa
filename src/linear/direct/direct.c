#include "linear/direct/direct.h"

#include "linear/direct/choice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Waking a thread and waiting for it costs some ten microseconds, and more on a busy machine. */
static const double worth_a_thread = 1e5;

/* Factors of fewer bytes stay near the core, and gain little from single precision. */
static const double worth_halving = 4e6;

enum {
    /* After so many failures in a row, diagonal pivots are not tried again. */
    MOST_REJECTIONS = 3,
    MOST_COLUMNS = 2 * FIRK_MAX_SHIFTS
};

/* The shifts that a back end factors together. */
typedef struct {
    firk_shifts shifts;
    int column;       /* its first, in a block of right-hand sides */
    void *factors[2]; /* one for each back end of the choice */
    int backend;      /* the back end whose factors are current */
    firk_status status;
    int singular_column;
} group;

typedef struct {
    int shifts, columns, count;
    group groups[FIRK_MAX_SHIFTS];
} factor_set;

struct firk_direct {
    const firk_space *space;
    firk_error *error;
    firk_linear_settings settings;
    firk_plan plan;
    firk_choice choice;
    void *analysis[2];
    firk_costs costs[2];
    bool analyzed[2];
    int rejections;
    factor_set set;
    double copies[]; /* MOST_COLUMNS padded columns, for vectors that are not contiguous */
};

firk_status firk_direct_check_size(double n, const firk_linear_settings *settings,
                                   firk_error *error)
{
    if (settings->kind != FIRK_LINEAR_DENSE)
        return FIRK_OK;
    return firk_check_memory(n * n * sizeof(double), settings->max_bytes, "a dense matrix", error);
}

static firk_status analyze(firk_direct *self, int which)
{
    if (!self->analyzed[which] &&
        self->choice.backend[which]->analyze(&self->plan, &self->analysis[which],
                                             &self->costs[which]) != FIRK_OK)
        return firk_no_memory(self->error, "the analysis of the Newton matrix");
    self->analyzed[which] = true;
    return FIRK_OK;
}

static firk_status check_memory(const firk_direct *self, double bytes)
{
    return firk_check_memory(bytes + self->settings.reserved_bytes, self->settings.max_bytes,
                             "the factors of the Newton matrix", self->error);
}

firk_status firk_direct_create(firk_direct **direct, const firk_pencil *pencil,
                               const firk_space *space, const firk_linear_settings *settings,
                               firk_error *error)
{
    const size_t copies = space->contiguous ? 0 : MOST_COLUMNS * space->stride;
    firk_direct *self = calloc(1, sizeof *self + copies * sizeof(double));

    *direct = NULL;
    if (!self)
        return firk_no_memory(error, "the linear solver");
    self->space = space;
    self->error = error;
    self->settings = *settings;
    self->plan.threads = space->threads;
    self->plan.may_split = settings->may_split;

    firk_status status = firk_choose(&self->choice, &self->plan, pencil, settings->kind, error);

    if (status == FIRK_OK)
        status = analyze(self, 0);
    if (status == FIRK_OK && check_memory(self, self->costs[0].bytes[0]) != FIRK_OK)
        status = FIRK_TOO_LARGE;
    if (status == FIRK_OK)
        *direct = self;
    else
        firk_direct_destroy(self);
    return status;
}

firk_status firk_direct_allow_single(firk_direct *direct, firk_block weights)
{
    const firk_space *space = direct->space;
    firk_plan *plan = &direct->plan;

    if (direct->choice.backend[0] != &firk_multifrontal ||
        direct->costs[0].bytes[0] < worth_halving)
        return FIRK_OK;
    if (!plan->tolerances)
        plan->tolerances = malloc((size_t)space->n * sizeof *plan->tolerances);
    if (!plan->tolerances)
        return firk_no_memory(direct->error, "the linear solver");

    const double *w = firk_array(space, weights, 0);

    for (sunindextype i = 0; i < space->n; i++)
        plan->tolerances[i] = 1 / w[i];
    return FIRK_OK;
}

static void release_factors(firk_direct *self, group *g, int which)
{
    if (g->factors[which])
        self->choice.backend[which]->release(g->factors[which]);
    g->factors[which] = NULL;
}

void firk_direct_reset(firk_direct *direct)
{
    for (int k = 0; k < FIRK_MAX_SHIFTS; k++)
        for (int which = 0; which < 2; which++)
            release_factors(direct, &direct->set.groups[k], which);
    direct->set.shifts = direct->set.count = 0;
    direct->rejections = 0;
}

void firk_direct_destroy(firk_direct *direct)
{
    if (!direct)
        return;
    firk_direct_reset(direct);
    for (int which = 0; which < 2; which++)
        if (direct->analysis[which])
            direct->choice.backend[which]->destroy(direct->analysis[which]);
    firk_plan_free(&direct->plan);
    free(direct);
}

static int first_to_try(const firk_direct *self)
{
    return self->rejections >= MOST_REJECTIONS;
}

const char *firk_direct_name(const firk_direct *direct)
{
    return direct->choice.name[first_to_try(direct)];
}

/* The threads that `groups` jobs of this cost can use. */
static int team(int groups, double cost, int threads)
{
    return cost < worth_a_thread ? 1 : groups < threads ? groups : threads;
}

/* The time for a real job, if any, and `others` complex ones that threads share. */
static double elapsed(const double cost[2], int real, int others, int threads)
{
    const int members = team(real + others, cost[1], threads);
    const int rounds = (others + members - 1) / members;

    return others % members ? rounds * cost[1] : rounds * cost[1] + real * cost[0];
}

void firk_total_costs(const firk_costs *costs, int width, int threads, int stages, bool split,
                      firk_linear_costs *total)
{
    if (!split || stages == 1) {
        const int passes = (stages + FIRK_SOLVE_COLUMNS - 1) / FIRK_SOLVE_COLUMNS;
        const double share = threads > 1 ? 1 - costs->saved_by_threads : 1;

        total->solve = share * (passes * costs->solve[0] + (stages - 1) * costs->column);
        total->factor = share * costs->factor[0];
        total->bytes = costs->bytes[0];
        return;
    }

    const int real = width == 1 ? stages % 2 : 0;
    const int others = ((stages + 1) / 2 - real + width - 1) / width;

    total->factor = elapsed(costs->factor, real, others, threads);
    total->solve = elapsed(costs->solve, real, others, threads);
    total->bytes = real * costs->bytes[0] + others * costs->bytes[1];
}

void firk_direct_estimate_costs(const firk_direct *direct, int stages, bool split,
                                firk_linear_costs *total)
{
    const int which = first_to_try(direct);

    firk_total_costs(&direct->costs[which], direct->choice.backend[which]->width,
                     direct->space->threads, stages, split, total);
}

static void form_groups(factor_set *set, const firk_shifts *shifts, int width)
{
    int column = 0;

    set->shifts = shifts->count;
    set->count = 0;
    for (int k = 0; k < shifts->count;) {
        group *g = &set->groups[set->count++];

        g->column = column;
        for (g->shifts.count = 0; g->shifts.count < width && k < shifts->count; k++) {
            g->shifts.re[g->shifts.count] = shifts->re[k];
            g->shifts.im[g->shifts.count++] = shifts->im[k];
            column += shifts->im[k] == 0 ? 1 : 2;
        }
    }
    set->columns = column;
}

/* What the threads share: one task is one group. */
typedef struct {
    firk_direct *self;
    int which;
    double *r;
    size_t stride;
} job;

static inline void run_groups(job *work, firk_task_fn task, double cost)
{
    const firk_space *space = work->self->space;
    const int count = work->self->set.count;
    const int members = team(count, cost, space->threads);

    if (members > 1)
        firk_team_run(space->team, members, count, task, work);
    for (int k = 0; members == 1 && k < count; k++)
        task(work, k);
}

static void factor_group(void *context, int k)
{
    const job *work = context;
    firk_direct *self = work->self;
    group *g = &self->set.groups[k];

    g->backend = work->which;
    g->status = self->choice.backend[g->backend]->factor(&self->plan, self->analysis[g->backend],
                                                         &g->factors[g->backend], &g->shifts,
                                                         &g->singular_column);
}

/* Returns a group that failed, or NULL. */
static const group *factor_groups(firk_direct *self, int which)
{
    const factor_set *set = &self->set;
    const group *failed = NULL;

    run_groups(&(job){self, which, NULL, 0}, factor_group, self->costs[which].factor[1]);
    for (int k = 0; k < set->count; k++)
        if (set->groups[k].status != FIRK_OK && (!failed || failed->status != FIRK_ERR_MEMORY))
            failed = &set->groups[k];
    return failed;
}

/* A row that is zero in both M and J, or -1. */
static int empty_row(const firk_pencil *pencil)
{
    const firk_pattern *pattern = &pencil->pattern;
    bool *used = calloc((size_t)pattern->n, sizeof *used);
    int row = -1;

    if (!used)
        return -1;
    for (int p = 0; p < firk_pattern_size(pattern); p++)
        if (pencil->M[p] != 0 || pencil->J[p] != 0)
            used[pattern->row[p]] = true;
    for (int i = pattern->n - 1; i >= 0; i--)
        row = used[i] ? row : i;
    free(used);
    return row;
}

static firk_status report(firk_direct *self, const group *failed)
{
    if (failed->status == FIRK_ERR_MEMORY)
        return firk_no_memory(self->error, "the factors of the Newton matrix");

    const int row = empty_row(self->plan.pencil);

    if (row >= 0)
        return firk_retry(self->error, FIRK_ERR_SINGULAR,
                          "the Newton matrix is singular: row %d is zero in both the mass matrix "
                          "and the Jacobian",
                          row);
    return firk_retry(self->error, FIRK_ERR_SINGULAR,
                      "the Newton matrix is singular: column %d has no pivot",
                      failed->singular_column);
}

/* Under a cap, factors that are not in use do not wait for their next turn. */
static void release_unused(firk_direct *self, int which)
{
    for (int k = 0; k < FIRK_MAX_SHIFTS; k++) {
        release_factors(self, &self->set.groups[k], !which);
        if (k >= self->set.count)
            release_factors(self, &self->set.groups[k], which);
    }
}

static firk_status factor_with(firk_direct *self, const firk_shifts *shifts, int which,
                               const group **failed)
{
    const firk_costs *costs = &self->costs[which];
    factor_set *set = &self->set;

    form_groups(set, shifts, self->choice.backend[which]->width);
    FIRK_TRY(analyze(self, which));
    self->plan.team = set->count == 1 && self->space->threads > 1 ? self->space->team : NULL;

    const int real = firk_shifts_are_real(&set->groups[0].shifts);

    FIRK_TRY(check_memory(self, real * costs->bytes[0] + (set->count - real) * costs->bytes[1]));
    if (self->settings.max_bytes > 0 || self->rejections == MOST_REJECTIONS)
        release_unused(self, which);
    *failed = factor_groups(self, which);
    return FIRK_OK;
}

firk_status firk_direct_factor(firk_direct *direct, const firk_shifts *shifts)
{
    const int first = first_to_try(direct);
    const group *failed = NULL;

    FIRK_TRY(factor_with(direct, shifts, first, &failed));
    if (!failed) {
        direct->rejections = first ? direct->rejections : 0;
        return FIRK_OK;
    }
    if (first == 0 && direct->choice.backend[1] && failed->status == FIRK_ERR_SINGULAR) {
        FIRK_TRY(analyze(direct, 1));
        direct->rejections++;
        FIRK_TRY(factor_with(direct, shifts, 1, &failed));
    }
    return failed ? report(direct, failed) : FIRK_OK;
}

static void solve_group(void *context, int k)
{
    const job *work = context;
    const group *g = &work->self->set.groups[k];
    const firk_backend *backend = work->self->choice.backend[g->backend];
    double *r = work->r + (size_t)g->column * work->stride;

    if (firk_shifts_are_real(&g->shifts))
        backend->solve_real(g->factors[g->backend], 1, r, work->stride);
    else
        backend->solve(g->factors[g->backend], r, work->stride);
}

/* The columns of r as the back ends take them. */
static double *gather(firk_direct *self, int count, firk_block r)
{
    const firk_space *space = self->space;

    for (int j = 0; !space->contiguous && j < count; j++)
        memcpy(self->copies + j * space->stride, firk_array(space, r, j),
               (size_t)space->n * sizeof(double));
    return space->contiguous ? r.data : self->copies;
}

static void scatter(const firk_direct *self, int count, firk_block r)
{
    const firk_space *space = self->space;

    for (int j = 0; !space->contiguous && j < count; j++)
        memcpy(firk_array(space, r, j), self->copies + j * space->stride,
               (size_t)space->n * sizeof(double));
}

int firk_direct_solve(firk_direct *direct, firk_block r)
{
    const int which = direct->set.groups->backend;
    double *columns = gather(direct, direct->set.columns, r);

    run_groups(&(job){direct, which, columns, direct->space->stride}, solve_group,
               direct->costs[which].solve[1]);
    scatter(direct, direct->set.columns, r);
    return direct->set.shifts;
}

void firk_direct_solve_columns(firk_direct *direct, int count, firk_block r)
{
    for (int j = 0; j < count; j += MOST_COLUMNS) {
        const int some = count - j < MOST_COLUMNS ? count - j : MOST_COLUMNS;
        const firk_block part = firk_column(direct->space, r, j);

        firk_direct_solve_real(direct, some, gather(direct, some, part), direct->space->stride);
        scatter(direct, some, part);
    }
}

void firk_direct_solve_real(firk_direct *direct, int count, double *r, size_t stride)
{
    const group *g = direct->set.groups;

    direct->choice.backend[g->backend]->solve_real(g->factors[g->backend], count, r, stride);
}

void firk_direct_solve_first(firk_direct *direct, double *r, size_t stride)
{
    solve_group(&(job){direct, direct->set.groups->backend, r, stride}, 0);
}
