/*
 * A V-cycle without smoothing on the way down. One incomplete factorization on the way up does as
 * much as a sweep of Gauss-Seidel on each, and leaves Newton's iteration a smooth error.
 */
#include "linear/multigrid/cycle.h"

#include "linear/multigrid/prefetch.h"
#include "linear/multigrid/smoother.h"
#include "linear/multigrid/species.h"

/* Nanoseconds, fitted to the least times on one Zen 5 core, for 100,000 unknowns. */
static const double row_cost = 2.5, entry_cost = 1, mass_entry_cost = 0.8, transfer_cost = 0.6;
static const double pivot_cost = 5, elimination_cost = 2;

/* A sweep that starts from zero needs no residual. */
static const double last_level_share = 0.7;

typedef struct {
    const firk_level *fine;
    enum {
        RESTRICT,
        PROLONG,
        ADD
    } kind;
    const firk_quad *residual; /* to restrict */
} transfer;

/* The coarse b = R times the residual. */
FIRK_INLINE void restrict_with(int species, const transfer *t, int begin, int end)
{
    const size_t width = (size_t)species;
    const firk_rows R = t->fine->R;
    const firk_quad *in = t->residual;
    firk_quad *out = t->fine[1].b;
    const size_t last = (size_t)R.start[end / species], lead = FIRK_ENTRIES_AHEAD / 2;

    for (int node = begin / species; node < end / species; node++) {
        firk_quad sums[FIRK_MAX_SPECIES];

        for (size_t a = 0; a < width; a++)
            sums[a] = (firk_quad){0};
        for (size_t q = R.start[node], stop = R.start[node + 1]; q < stop; q += FIRK_GROUP) {
            const int *j = R.column + q;
            const float *w = R.value + q;

            firk_fetch(j, FIRK_ENTRIES_AHEAD * sizeof *j * 2);
            firk_fetch(w, FIRK_ENTRIES_AHEAD * sizeof *w * 2);
            if (q + lead < last)
                for (int k = 0; k < FIRK_GROUP; k++)
                    firk_fetch_quads(in + j[lead + k] * width, species, 0);
            for (size_t a = 0; a < width; a++)
                sums[a] += (w[0] * in[j[0] * width + a] + w[1] * in[j[1] * width + a]) +
                           (w[2] * in[j[2] * width + a] + w[3] * in[j[3] * width + a]);
        }
        for (size_t a = 0; a < width; a++)
            out[node * width + a] = sums[a];
    }
}

/* x = P times the coarse x, or x += that. */
FIRK_INLINE void prolong_with(int species, const transfer *t, int begin, int end)
{
    const size_t width = (size_t)species;
    const firk_parents *P = t->fine->P + begin / species;
    const firk_quad *in = t->fine[1].x;
    const bool add = t->kind == ADD;

    for (firk_quad *x = t->fine->x + begin, *stop = x + (end - begin); x < stop; x += width, P++) {
        firk_fetch(P, FIRK_ROWS_AHEAD * sizeof *P * 2);
        firk_fetch_quads(x, species, 2 * FIRK_ROWS_AHEAD);
        for (size_t a = 0; a < width; a++) {
            firk_quad sum = add ? x[a] : (firk_quad){0};

#pragma GCC unroll 4
            for (int k = 0; k < FIRK_GROUP; k++)
                sum += P->weight[k] * in[P->node[k] * width + a];
            x[a] = sum;
        }
    }
}

FIRK_QUAD_KERNEL
static void transfer_between_levels(const transfer *t, int begin, int end)
{
    if (t->kind == RESTRICT)
        FIRK_WITH_SPECIES(t->fine->species, restrict_with, t, begin, end);
    else
        FIRK_WITH_SPECIES(t->fine->species, prolong_with, t, begin, end);
}

static void transfer_rows(const void *t, int begin, int end)
{
    transfer_between_levels(t, begin, end);
}

static void restrict_from(const firk_level *fine, const firk_quad *residual)
{
    firk_share_rows(fine, fine[1].n, transfer_rows, &(transfer){fine, RESTRICT, residual});
}

static void prolong_to(const firk_level *fine, bool add)
{
    firk_share_rows(fine, fine->n, transfer_rows, &(transfer){fine, add ? ADD : PROLONG, NULL});
}

/* Sets the first level's x from its b, or adds to it. */
static void correct(const firk_level *levels, int depth, const firk_quad *sigma, bool add)
{
    if (add)
        firk_level_residual(levels, sigma, levels->spare);
    for (int k = 0; k + 1 < depth; k++)
        restrict_from(&levels[k], k == 0 && add ? levels->spare : levels[k].b);
    for (int k = depth - 1; k > 0; k--) {
        firk_smooth(&levels[k], sigma, k + 1 == depth ? NULL : levels[k].b);
        prolong_to(&levels[k - 1], k == 1 && add);
    }
}

void firk_cycle(const firk_level *levels, int depth, const firk_quad *sigma, int cycles)
{
    firk_level finest = *levels;

    finest.b = firk_cycle_input(levels, depth, cycles);
    for (int k = 0; k < cycles; k++) {
        firk_quad *scratch = k + 1 < cycles ? levels->spare : levels->b;

        if (depth > 1)
            correct(levels, depth, sigma, k > 0);
        firk_smooth(&finest, sigma, k == 0 && depth == 1 ? NULL : scratch);
    }
}

double firk_cycle_cost(const firk_level *levels, int depth)
{
    double cost = row_cost * levels->n;

    for (const firk_level *level = levels; level < levels + depth; level++) {
        const double sweeps =
            row_cost * (1 + level->species) * level->n +
            (entry_cost + (level->M.between ? mass_entry_cost : 0)) * level->start[level->n];

        if (level + 1 < levels + depth)
            cost += sweeps + transfer_cost * level->species *
                                 (level->R.start[level[1].nodes] + FIRK_GROUP * level->nodes);
        else
            cost += last_level_share * sweeps;
    }
    return cost;
}

double firk_pivots_cost(const firk_level *levels, int depth)
{
    double cost = 0;

    for (const firk_level *level = levels; level < levels + depth; level++)
        cost +=
            level->species * (pivot_cost * level->n + elimination_cost * level->start[level->n]);
    return cost;
}
