#include "linear/multigrid/level.h"

#include "base/pages.h"
#include "linear/multigrid/species.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

static bool init_coupling(firk_coupling *part, size_t size)
{
    part->within = firk_allocate_large(size * sizeof *part->within);
    part->sums = firk_allocate_large(size * sizeof *part->sums);
    return part->within && part->sums;
}

bool firk_level_init(firk_level *level, const firk_space *space, int nodes, int species)
{
    const size_t n = (size_t)nodes * (size_t)species;
    const size_t blocks = n * (size_t)species;
    /* Spare rows keep the vectors apart in the cache. */
    const size_t length = (n / 128 + 1) * 128 + 26;

    *level = (firk_level){.space = space, .nodes = nodes, .species = species, .n = (int)n};
    level->start = firk_allocate_zeros(2 * n + 1, sizeof *level->start);
    level->vectors = firk_allocate_large((3 * length + blocks + 1) * sizeof(firk_quad));
    if (!level->start || !level->vectors)
        return false;
    level->upper = level->start + n + 1;
    level->b =
        (firk_quad *)((char *)level->vectors + -(uintptr_t)level->vectors % sizeof(firk_quad));
    level->x = level->b + length;
    level->pivots = level->x + length;
    level->spare = level->pivots + blocks;
    return init_coupling(&level->J, blocks) && init_coupling(&level->M, blocks);
}

static void free_coupling(firk_coupling *part)
{
    free(part->between);
    free(part->within);
    free(part->sums);
}

void firk_level_drop_transfers(firk_level *level)
{
    free(level->P);
    firk_rows_free(&level->R);
    free(level->weights);
    free(level->is_faint);
    level->P = NULL;
    level->weights = NULL;
    level->is_faint = NULL;
}

void firk_level_free(firk_level *level)
{
    free(level->start);
    free(level->column);
    free(level->vectors);
    free_coupling(&level->J);
    free_coupling(&level->M);
    firk_level_drop_transfers(level);
    *level = (firk_level){0};
}

static bool species_are_in_step(const firk_level *level)
{
    const int *start = level->start, *column = level->column;

    for (int own = 0; own < level->n; own += level->species)
        for (int a = 1, length = start[own + 1] - start[own]; a < level->species; a++) {
            if (start[own + a + 1] - start[own + a] != length)
                return false;
            for (int p = start[own]; p < start[own + 1]; p++)
                if (column[p + a * length] != column[p] + a ||
                    (a == 1 && column[p] % level->species != 0))
                    return false;
        }
    return true;
}

void firk_level_survey(firk_level *level, int nodes)
{
    const int half = nodes * level->species;
    int seam = level->n;

    for (int i = 0; i < half; i++)
        for (int p = level->start[i + 1] - 1; p >= level->upper[i] && level->column[p] >= half; p--)
            seam = level->column[p] < seam ? level->column[p] : seam;
    for (int i = half; i < seam; i++)
        if (level->start[i] < level->upper[i] && level->column[level->start[i]] < half)
            seam = i;
    level->half = half;
    level->in_step = species_are_in_step(level);
    level->seam = seam - seam % level->species;
}

typedef struct {
    firk_rows_fn work;
    const void *context;
    int bounds[3];
} two_ranges;

static void work_on_range(void *context, int k)
{
    const two_ranges *job = context;

    job->work(job->context, job->bounds[k], job->bounds[k + 1]);
}

void firk_share_halves(const firk_level *level, firk_task_fn work, void *context)
{
    const bool pays = level->start[level->n] >= FIRK_THREADED_ENTRIES;

    firk_team_run(level->space->team, pays ? level->space->threads : 1, 2, work, context);
}

static void work_on_both(const firk_level *level, two_ranges job)
{
    if (job.bounds[1] < job.bounds[2])
        firk_share_halves(level, work_on_range, &job);
    else
        work_on_range(&job, 0);
}

void firk_share_rows(const firk_level *level, int count, firk_rows_fn work, const void *context)
{
    const int middle = count / level->species / 2 * level->species;

    work_on_both(level, (two_ranges){work, context, {0, middle, count}});
}

void firk_sweep_rows(const firk_level *level, bool forward, firk_rows_fn work, const void *context)
{
    if (!forward)
        work(context, level->seam, level->n);
    work_on_both(level, (two_ranges){work, context, {0, level->half, level->seam}});
    if (forward)
        work(context, level->seam, level->n);
}

FIRK_INLINE void complete(int species, const firk_level *level, const firk_coupling *part,
                          float *transport)
{
    for (int i = 0; i < level->n; i++) {
        const size_t row = (size_t)i * (size_t)species;
        double rest[FIRK_MAX_SPECIES];
        float size = 0;

        for (int c = 0; c < species; c++)
            rest[c] = part->sums[row + c];
        for (int p = level->start[i]; part->between && p < level->start[i + 1]; p++) {
            rest[level->column[p] % species] -= part->between[p];
            size += fabsf(part->between[p]);
        }
        for (int c = 0; c < species; c++)
            part->within[row + c] = (float)rest[c];
        transport[i] = size;
    }
}

void firk_level_complete(const firk_level *level, const firk_coupling *part, float *transport)
{
    FIRK_WITH_SPECIES(level->species, complete, level, part, transport);
}

void firk_level_measure(firk_level *level, const float *transport)
{
    const size_t species = (size_t)level->species;
    double stiffness = 0;

    for (size_t own = 0; own < (size_t)level->n; own += species)
        for (size_t a = 0, i = own; a < species; a++, i++) {
            const double mass = fabs(level->M.sums[i * species + a]) + FLT_MIN;

            if (transport[i] > stiffness * mass)
                stiffness = transport[i] / mass;
        }
    level->stiffness = stiffness;
}

bool firk_rows_init(firk_rows *rows, int count, size_t entries)
{
    rows->start = calloc((size_t)count + 1, sizeof *rows->start);
    rows->column = firk_allocate_large((entries + 1) * sizeof *rows->column);
    rows->value = firk_allocate_large((entries + 1) * sizeof *rows->value);
    return rows->start && rows->column && rows->value;
}

void firk_rows_free(firk_rows *rows)
{
    free(rows->start);
    free(rows->column);
    free(rows->value);
    *rows = (firk_rows){0};
}
