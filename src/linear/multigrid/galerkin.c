/* A fixed node has no coarse correction, so to its neighbours a link to it is a local loss. */
#include "linear/multigrid/galerkin.h"

#include "linear/multigrid/accumulator.h"

#include <limits.h>
#include <stdlib.h>

/* One row of R F, for the transport F, whose rows sum to zero for each species. */
FIRK_INLINE void restrict_rows(int species, firk_accumulator *row, const firk_level *fine, int node,
                               int which)
{
    for (int q = fine->R.start[node]; q < fine->R.start[node + 1]; q++) {
        const int own = fine->R.column[q] * species;
        const float weight = fine->R.value[q];
        float outflow = 0;

        for (int p = fine->start[own + which]; p < fine->start[own + which + 1]; p++) {
            const int j = fine->column[p];
            const float term = weight * fine->J.between[p];

            if (fine->has_fixed_nodes && firk_node_is_fixed(fine, j / species))
                continue;
            firk_accumulate(row, j, term);
            if (j % species == which)
                outflow += term;
            else
                firk_accumulate(row, own + j % species, -term);
        }
        firk_accumulate(row, own + which, -outflow);
    }
}

/* product = row P, which uses up the row. */
FIRK_INLINE void prolong_row(int species, firk_accumulator *product, firk_accumulator *row,
                             const firk_rows *P)
{
    for (int k = 0; k < row->count; k++) {
        const int j = row->touched[k];
        const float entry = firk_take_sum(row, j);

        for (int q = P->start[j / species]; q < P->start[j / species + 1]; q++)
            firk_accumulate(product, P->column[q] * species + j % species, entry * P->value[q]);
    }
    row->count = 0;
}

static bool enlarge(firk_level *level, size_t capacity)
{
    int *column = capacity < INT_MAX ? realloc(level->column, capacity * sizeof *column) : NULL;

    level->column = column ? column : level->column;

    float *between = column ? realloc(level->J.between, capacity * sizeof *between) : NULL;

    level->J.between = between ? between : level->J.between;
    return between != NULL;
}

/* Lists the columns of row i, but for those of its own node, by insertion. */
static bool add_pattern(firk_level *level, int i, const firk_accumulator *row, size_t *capacity)
{
    const int own = i - i % level->species;
    const int start = level->start[i];
    int end = start, upper = start;

    if ((size_t)start + (size_t)row->count >= *capacity) {
        *capacity = 2 * *capacity + (size_t)row->count + 1;
        if (!enlarge(level, *capacity))
            return false;
    }
    for (int k = 0; k < row->count; k++) {
        const int j = row->touched[k];
        int p = end;

        if (j >= own && j < own + level->species)
            continue;
        for (; p > start && level->column[p - 1] > j; p--)
            level->column[p] = level->column[p - 1];
        level->column[p] = j;
        upper += j < own;
        end++;
    }
    level->upper[i] = upper;
    level->start[i + 1] = end;
    return true;
}

FIRK_INLINE bool multiply_out(int species, firk_level *coarse, const firk_level *fine)
{
    const bool is_new = !coarse->column;
    firk_accumulator row = firk_accumulator_in(fine->b, fine->n);
    firk_accumulator product = firk_accumulator_in(coarse->b, coarse->n);
    size_t capacity = (size_t)fine->start[fine->n] + 1;

    if (is_new && !enlarge(coarse, capacity))
        return false;
    for (int i = 0; i < coarse->n; i++) {
        restrict_rows(species, &row, fine, i / species, i % species);
        prolong_row(species, &product, &row, &fine->P);
        if (is_new && !add_pattern(coarse, i, &product, &capacity))
            return false;
        for (int p = coarse->start[i]; p < coarse->start[i + 1]; p++)
            coarse->J.between[p] = firk_take_sum(&product, coarse->column[p]);
        for (int c = 0; c < species; c++)
            (void)firk_take_sum(&product, i - i % species + c);
        product.count = 0;
    }
    if (is_new)
        firk_level_halve(coarse, fine->coarse_half);
    return true;
}

bool firk_coarsen_transport(firk_level *coarse, const firk_level *fine)
{
    return FIRK_WITH_SPECIES(fine->species, multiply_out, coarse, fine);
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
    firk_level_complete(coarse, to);
}
