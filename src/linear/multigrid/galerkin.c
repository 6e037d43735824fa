/*
 * R F P for the transport F, whose rows sum to zero for each species. A fixed node has no coarse
 * correction, so to its neighbours a link to it is a local loss.
 *
 * Smoothing would spread a faint link, such as one across the layers of an anisotropic medium, over
 * many coarse entries. So it just joins the aggregates of its two nodes, which keeps its whole
 * strength: to drop the small entries afterwards would cut the layers apart.
 */
#include "linear/multigrid/galerkin.h"

#include "linear/multigrid/accumulator.h"
#include "linear/multigrid/prefetch.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

/* A link is faint beside the strongest of either row. Twice this begins to slow the cycles. */
static const float faintness = 0.05F;

/* Fewer faint links than this share are not worth telling apart. */
static const double least_faint_share = 0.05;

/* Leaves level->is_faint NULL if there are too few. Overwrites x. */
FIRK_INLINE bool mark_faint(int species, firk_level *level)
{
    const size_t entries = (size_t)level->start[level->n];
    float *bound = (float *)level->x;
    bool *is_faint = malloc(entries + 1);
    size_t count = 0;

    if (!is_faint)
        return false;
    for (int i = 0; i < level->n; i++) {
        float strongest = 0;

        for (int p = level->start[i]; p < level->start[i + 1]; p++)
            strongest = level->J.between[p] > strongest ? level->J.between[p] : strongest;
        bound[i] = faintness * level->weights[i / species] * strongest;
    }
    for (int i = 0; i < level->n; i++)
        for (int p = level->start[i]; p < level->start[i + 1]; p++) {
            const int j = level->column[p];
            const float size = level->weights[i / species] * fabsf(level->J.between[p]);

            is_faint[p] = (size < bound[i]) & (size < bound[j]) & ((j - i) % species == 0);
            count += is_faint[p] & (size > 0);
        }
    if ((double)count >= least_faint_share * (double)entries)
        level->is_faint = is_faint;
    else
        free(is_faint);
    return true;
}

/* The rows of R F and R F P that are being summed, for one species at a coarse node. */
typedef struct {
    int species, node, which;
    bool lists; /* the product's columns, which a renewal knows */
    firk_accumulator row, product;
} coarse_row;

FIRK_INLINE void add_to_product(coarse_row *c, int column, float term)
{
    if (c->lists)
        firk_accumulate(&c->product, column, term);
    else
        c->product.slot[column].sum += term;
}

/* Adds `weight` times a row of F, without its faint links. */
FIRK_INLINE void restrict_row(coarse_row *c, const firk_level *fine, int own, float weight)
{
    const int i = own + c->which;
    float outflow = 0;

    for (int p = fine->start[i], end = fine->start[i + 1]; p < end; p++) {
        const int j = fine->column[p];
        const float term = weight * fine->J.between[p];

        firk_fetch(fine->P + j / c->species, 0);
        if ((fine->is_faint && fine->is_faint[p]) ||
            (fine->has_fixed_nodes && firk_node_is_fixed(fine, j / c->species)))
            continue;
        firk_accumulate(&c->row, j, term);
        if (j % c->species == c->which)
            outflow += term;
        else
            firk_accumulate(&c->row, own + j % c->species, -term);
    }
    firk_accumulate(&c->row, i, -outflow);
}

/* Those of one member of the aggregate. */
FIRK_INLINE void add_faint_links(coarse_row *c, const firk_level *fine, int member)
{
    const int i = member * c->species + c->which;

    for (int p = fine->start[i]; p < fine->start[i + 1]; p++) {
        const int other = fine->column[p] / c->species;

        if (fine->is_faint[p] && !firk_node_is_fixed(fine, other))
            add_to_product(c, fine->P[other].node[0] * c->species + c->which,
                           fine->weights[member] * fine->J.between[p]);
    }
}

/* product += row P, which uses up the row. */
FIRK_INLINE void prolong_row(coarse_row *c, const firk_parents *P)
{
    for (int k = 0; k < c->row.count; k++) {
        const int j = c->row.touched[k];
        const float entry = firk_take_sum(&c->row, j);
        const firk_parents *parents = &P[j / c->species];

#pragma GCC unroll 4
        for (int q = 0; q < FIRK_GROUP; q++)
            add_to_product(c, parents->node[q] * c->species + j % c->species,
                           entry * parents->weight[q]);
    }
    c->row.count = 0;
}

/* The rows under an aggregate lie far apart, in runs too short for the processor to foresee. */
FIRK_INLINE void fetch_rows_of(const coarse_row *c, const firk_level *fine, int node)
{
    for (int q = fine->R.start[node]; q < fine->R.start[node + 1]; q++) {
        const int i = fine->R.column[q] * c->species, p = fine->start[i];

        firk_fetch(fine->start + i, FIRK_CACHE_LINE);
        firk_fetch(fine->column + p, FIRK_CACHE_LINE);
        firk_fetch(fine->J.between + p, FIRK_CACHE_LINE);
        firk_fetch(fine->P + fine->R.column[q], FIRK_CACHE_LINE);
        firk_fetch(c->row.slot + i, FIRK_CACHE_LINE);
    }
}

FIRK_INLINE void multiply_row(coarse_row *c, const firk_level *fine)
{
    const firk_rows *R = &fine->R;
    const int first = R->start[c->node];

    for (int q = first; q < R->start[c->node + 1]; q++) {
        const int node = R->column[q];

        if (q > first && node == R->column[q - 1]) /* padding */
            break;
        restrict_row(c, fine, node * c->species, R->value[q]);
        if (fine->is_faint && fine->P[node].node[0] == c->node)
            add_faint_links(c, fine, node);
    }
    prolong_row(c, fine->P);
}

static bool enlarge(firk_level *level, size_t capacity)
{
    int *column = capacity < INT_MAX ? realloc(level->column, capacity * sizeof *column) : NULL;

    level->column = column ? column : level->column;

    float *between = column ? realloc(level->J.between, capacity * sizeof *between) : NULL;

    level->J.between = between ? between : level->J.between;
    return between != NULL;
}

/* Inserts a column among those from `start` up to `end`, in order. */
FIRK_INLINE void insert(int *column, int start, int end, int j)
{
    for (; end > start && column[end - 1] > j; end--)
        column[end] = column[end - 1];
    column[end] = j;
}

/* Lists a row's columns from `least` up to `limit` in whole groups. Returns where they end. */
static int add_half_row(int *column, int start, const firk_accumulator *row, int least, int limit)
{
    int end = start;

    for (int k = 0; k < row->count; k++)
        if (row->touched[k] >= least && row->touched[k] < limit)
            insert(column, start, end++, row->touched[k]);
    for (; (end - start) % FIRK_GROUP != 0; end++)
        column[end] = column[least == 0 ? start : end - 1];
    return end;
}

/* Lists the columns of row i, but for those of its own node. */
static bool add_pattern(firk_level *level, int i, firk_accumulator row, size_t *capacity)
{
    const int own = i - i % level->species;
    const size_t most = (size_t)row.count + 2 * (size_t)FIRK_GROUP;

    if ((size_t)level->start[i] + most > *capacity) {
        *capacity = 2 * *capacity + most;
        if (!enlarge(level, *capacity))
            return false;
    }
    level->upper[i] = add_half_row(level->column, level->start[i], &row, 0, own);
    level->start[i + 1] =
        add_half_row(level->column, level->upper[i], &row, own + level->species, level->n);
    return true;
}

typedef struct {
    firk_level *coarse;
    const firk_level *fine;
} level_pair;

/* Only a new pattern can fail. A second thread has its sums in the vectors x. */
FIRK_INLINE bool multiply_out(int species, bool is_new, level_pair levels, int begin, int end)
{
    const firk_level fine = *levels.fine; /* which no store can alias */
    firk_level *coarse = levels.coarse;
    coarse_row c = {.species = species,
                    .lists = is_new,
                    .row = firk_accumulator_in(begin ? fine.x : fine.b, fine.n),
                    .product = firk_accumulator_in(begin ? coarse->x : coarse->b, coarse->n)};
    size_t capacity = (size_t)fine.start[fine.n] + 1;

    if (is_new && !enlarge(coarse, capacity))
        return false;
    for (int i = begin; i < end; i++) {
        c.node = i / species;
        c.which = i % species;
        if (c.which == 0 && c.node + 1 < coarse->nodes)
            fetch_rows_of(&c, &fine, c.node + 1);
        multiply_row(&c, &fine);
        if (is_new && !add_pattern(coarse, i, c.product, &capacity))
            return false;
        for (int p = coarse->start[i]; p < coarse->start[i + 1]; p++)
            coarse->J.between[p] = firk_take_sum(&c.product, coarse->column[p]);
        for (int a = 0; a < species; a++)
            (void)firk_take_sum(&c.product, i - c.which + a);
        c.product.count = 0;
    }
    return true;
}

static void renew_rows(const void *context, int begin, int end)
{
    const level_pair *levels = context;

    if (begin < end)
        (void)FIRK_WITH_SPECIES(levels->fine->species, multiply_out, false, *levels, begin, end);
}

/* The second half of a new pattern grows in a copy of the level, with entries of its own. */
typedef struct {
    level_pair halves[2];
    int bounds[3];
    bool built[2];
} new_rows;

static void build_half(void *context, int k)
{
    new_rows *job = context;

    job->built[k] = FIRK_WITH_SPECIES(job->halves[k].fine->species, multiply_out, true,
                                      job->halves[k], job->bounds[k], job->bounds[k + 1]);
}

static bool append_rows(firk_level *level, const firk_level *rest, int first)
{
    const int offset = level->start[first];
    const size_t count = (size_t)rest->start[rest->n];

    if (!enlarge(level, (size_t)offset + count + 1))
        return false;
    memcpy(level->column + offset, rest->column, count * sizeof *level->column);
    memcpy(level->J.between + offset, rest->J.between, count * sizeof *level->J.between);
    for (int i = first; i < level->n; i++) {
        level->upper[i] = offset + rest->upper[i];
        level->start[i + 1] = offset + rest->start[i + 1];
    }
    return true;
}

static bool build_rows(firk_level *coarse, const firk_level *fine)
{
    const int middle = (coarse->nodes + 1) / 2 * coarse->species;
    firk_level rest = *coarse;
    new_rows job = {{{coarse, fine}, {&rest, fine}}, .bounds = {0, middle, coarse->n}};

    rest.start = calloc(2 * (size_t)rest.n + 1, sizeof *rest.start);
    if (!rest.start)
        return false;
    rest.upper = rest.start + rest.n + 1;
    firk_share_halves(fine, build_half, &job);

    const bool built = job.built[0] && job.built[1] && append_rows(coarse, &rest, middle);

    free(rest.start);
    free(rest.column);
    free(rest.J.between);
    return built;
}

bool firk_coarsen_transport(firk_level *coarse, firk_level *fine)
{
    const level_pair levels = {coarse, fine};

    if (coarse->column) {
        firk_share_rows(fine, coarse->n, renew_rows, &levels);
        return true;
    }
    if (!FIRK_WITH_SPECIES(fine->species, mark_faint, fine) || !build_rows(coarse, fine))
        return false;
    firk_level_survey(coarse, fine->coarse_half);
    return true;
}

FIRK_INLINE void subtract_fixed(int species, double *block, double weight, const firk_level *fine,
                                const float *between, int node)
{
    for (int a = 0, i = node * species; a < species; a++, i++)
        for (int p = fine->start[i]; p < fine->start[i + 1]; p++)
            if (firk_node_is_fixed(fine, fine->column[p] / species))
                block[a * species + fine->column[p] % species] -= weight * between[p];
}

FIRK_INLINE void restrict_sums(int species, int nodes, double *restrict sums,
                               const firk_level *fine, const firk_coupling *from)
{
    const size_t size = (size_t)species * (size_t)species;

    for (int node = 0; node < nodes; node++, sums += size) {
        for (size_t k = 0; k < size; k++)
            sums[k] = 0;
        for (int q = fine->R.start[node]; q < fine->R.start[node + 1]; q++) {
            const int i = fine->R.column[q];

            for (size_t k = 0; k < size; k++)
                sums[k] += fine->R.value[q] * from->sums[(size_t)i * size + k];
            if (fine->has_fixed_nodes && from->between)
                subtract_fixed(species, sums, fine->R.value[q], fine, from->between, i);
        }
    }
}

void firk_coarsen_sums(const firk_level *coarse, const firk_coupling *to, const firk_level *fine,
                       const firk_coupling *from)
{
    FIRK_WITH_SPECIES(fine->species, restrict_sums, coarse->nodes, to->sums, fine, from);
}
