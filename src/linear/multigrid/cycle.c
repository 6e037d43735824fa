/*
 * A V-cycle without smoothing on the way down. One incomplete factorization on the way up does as
 * much as a sweep of Gauss-Seidel on each, and leaves Newton's iteration a smooth error.
 */
#include "linear/multigrid/cycle.h"

#include "linear/multigrid/smoother.h"

/* Nanoseconds, fitted to the least times on one Zen 5 core, for 100,000 unknowns. */
static const double row_cost = 3, entry_cost = 1.2, mass_entry_cost = 0.6, transfer_cost = 0.9;

/* A sweep that starts from zero needs no residual. */
static const double last_level_share = 0.7;

/* out = T in, or out += T in, for all species. */
typedef struct {
    firk_rows T;
    int species;
    firk_quad *out;
    const firk_quad *in;
    bool add;
} transfer;

FIRK_INLINE void transfer_with(int species, transfer t, int begin, int end)
{
    const size_t width = (size_t)species;
    firk_quad *out = t.out + begin;

    for (int node = begin / species; node < end / species; node++)
        for (size_t a = 0; a < width; a++, out++) {
            const size_t last = (size_t)t.T.start[node + 1];
            size_t q = (size_t)t.T.start[node];
            firk_quad even = {0}, odd = {0};

            for (; q + 1 < last; q += 2) {
                even += t.T.value[q] * t.in[(unsigned)t.T.column[q] * width + a];
                odd += t.T.value[q + 1] * t.in[(unsigned)t.T.column[q + 1] * width + a];
            }
            if (q < last)
                even += t.T.value[q] * t.in[(unsigned)t.T.column[q] * width + a];
            if (t.add)
                odd += *out;
            *out = even + odd;
        }
}

FIRK_QUAD_KERNEL
static void transfer_between_levels(const transfer *t, int begin, int end)
{
    FIRK_WITH_SPECIES(t->species, transfer_with, *t, begin, end);
}

static void transfer_rows(const void *t, int begin, int end)
{
    transfer_between_levels(t, begin, end);
}

static void restrict_from(const firk_level *fine, const firk_quad *residual)
{
    const firk_level *coarse = fine + 1;

    firk_share_rows(fine, coarse->n, transfer_rows,
                    &(transfer){fine->R, fine->species, coarse->b, residual, false});
}

static void prolong_to(const firk_level *fine, bool add)
{
    const firk_level *coarse = fine + 1;

    firk_share_rows(fine, fine->n, transfer_rows,
                    &(transfer){fine->P, fine->species, fine->x, coarse->x, add});
}

static void cycle_once(const firk_level *levels, int depth, const firk_quad *sigma, bool first,
                       bool last)
{
    if (depth > 1 && !first)
        firk_level_residual(levels, sigma);
    for (int k = 0; k + 1 < depth; k++)
        restrict_from(&levels[k], k == 0 && !first ? levels->y : levels[k].b);
    for (int k = depth - 1; k >= 0; k--) {
        const bool has_x = k == 0 && !first;

        if (k + 1 < depth)
            prolong_to(&levels[k], has_x);
        firk_smooth(&levels[k], sigma, k + 1 == depth && !has_x, k > 0 || last);
    }
}

void firk_cycle(const firk_level *levels, int depth, const firk_quad *sigma, int cycles)
{
    for (int k = 0; k < cycles; k++)
        cycle_once(levels, depth, sigma, k == 0, k + 1 == cycles);
}

double firk_cycle_cost(const firk_level *levels, int depth)
{
    double cost = row_cost * levels->n;

    for (const firk_level *level = levels; level < levels + depth; level++) {
        const double sweeps =
            row_cost * (1 + level->species) * level->n +
            (entry_cost + (level->M.between ? mass_entry_cost : 0)) * level->start[level->n];

        if (level + 1 < levels + depth)
            cost += sweeps + 2 * transfer_cost * level->species * level->P.start[level->nodes];
        else
            cost += last_level_share * sweeps;
    }
    return cost;
}
