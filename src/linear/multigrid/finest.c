/* The pencil is stored by columns. Visiting them in order fills each row of the level in order. */
#include "linear/multigrid/finest.h"

#include "base/pages.h"
#include "linear/multigrid/prefetch.h"
#include "linear/multigrid/species.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Rows are padded if this share of them differs in shape from the row of the node before. */
static const double most_irregular = 0.25;

FIRK_INLINE bool is_at_node(int species, int i, int own)
{
    return (unsigned)(i - own) < (unsigned)species;
}

/* Leaves in upper[i] the entries left of row i's node, and in start[i + 1] those right of it. */
static void count_entries(firk_level *level, const firk_numbering *numbering,
                          const firk_pattern *pattern)
{
    const int species = level->species;
    int *count = level->start + 1;

    for (int own = 0; own < level->n; own += species)
        for (int c = own; c < own + species; c++) {
            const int j = numbering->unknown[c];

            level->upper[c] = count[c];
            count[c] = 0;
            for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
                const int i = numbering->place[pattern->row[p]];

                count[i] += !is_at_node(species, i, own);
            }
        }
}

/* From those counts. */
static bool needs_padding(const firk_level *level)
{
    const int *left = level->upper, *right = level->start + 1;
    double entries = 0;
    int changes = 0;

    for (int i = 0; i < level->n; i++)
        entries += (double)left[i] + right[i] + 2 * FIRK_GROUP;
    for (int i = level->species, k = 0; i < level->n; i++, k++)
        changes += left[i] != left[k] || right[i] != right[k];
    return changes > most_irregular * level->n && entries < INT_MAX;
}

static void place_rows(firk_level *level, bool padded)
{
    for (int i = 0; i < level->n; i++) {
        const int left = level->upper[i], right = level->start[i + 1];

        level->upper[i] = level->start[i] + (padded ? firk_whole_groups(left) : left);
        level->start[i + 1] = level->upper[i] + (padded ? firk_whole_groups(right) : right);
    }
}

/* Fills the places from p up to `end` with zeros, in the column of entry `like`. */
static void pad(firk_level *level, int *source, int zero, int p, int end, int like)
{
    for (; p < end; p++) {
        level->column[p] = level->column[like];
        source[p] = zero;
    }
}

static void list_entries(firk_level *level, const firk_numbering *numbering,
                         const firk_pattern *pattern, int *source)
{
    const int species = level->species, zero = firk_pattern_size(pattern);
    int *cursor = memcpy(level->b, level->start, (size_t)level->n * sizeof *cursor);
    int *within = source + level->start[level->n];

    for (size_t k = 0; k < (size_t)level->n * (size_t)species; k++)
        within[k] = zero;
    for (int own = 0; own < level->n; own += species)
        for (int c = own; c < own + species; c++) {
            const int j = numbering->unknown[c];

            pad(level, source, zero, cursor[c], level->upper[c], level->start[c]);
            cursor[c] = level->upper[c];
            for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
                const int i = numbering->place[pattern->row[p]];

                if (is_at_node(species, i, own)) {
                    within[(size_t)i * (size_t)species + (c - own)] = p;
                } else {
                    level->column[cursor[i]] = c;
                    source[cursor[i]++] = p;
                }
            }
        }
    for (int i = 0; i < level->n; i++)
        pad(level, source, zero, cursor[i], level->start[i + 1], cursor[i] - 1);
}

int *firk_finest_init(firk_level *level, const firk_space *space, const firk_numbering *numbering,
                      const firk_pattern *pattern)
{
    if (!firk_level_init(level, space, numbering->nodes, numbering->species))
        return NULL;
    count_entries(level, numbering, pattern);
    place_rows(level, needs_padding(level));

    const size_t entries = (size_t)level->start[level->n] + 1;
    const size_t blocks = (size_t)level->n * (size_t)level->species;
    int *source = firk_allocate_large((entries + blocks) * sizeof *source);

    level->column = firk_allocate_large(entries * sizeof *level->column);
    level->J.between = firk_allocate_large(entries * sizeof *level->J.between);
    if (!source || !level->column || !level->J.between) {
        free(source);
        return NULL;
    }
    list_entries(level, numbering, pattern, source);
    firk_level_survey(level, numbering->first_half);
    return source;
}

typedef struct {
    const firk_level *level;
    firk_coupling part;
    const int *source;
    const double *values;
    double scale;
    float *transport;
} reading;

/* The block on the diagonal takes up the rounding of the others, so that the sums hold. */
FIRK_INLINE void read_row(int species, const reading *r, const firk_level *level, int i)
{
    const size_t row = (size_t)i * (size_t)species;
    const int *within = r->source + level->start[level->n] + row;
    double sums[FIRK_MAX_SPECIES], rounded[FIRK_MAX_SPECIES];
    float size = 0;

    for (int c = 0; c < species; c++) {
        sums[c] = r->scale * r->values[within[c]];
        rounded[c] = 0;
    }
    for (int p = level->start[i]; r->part.between && p < level->start[i + 1]; p++) {
        const unsigned c = (unsigned)level->column[p] % (unsigned)species;
        const double value = r->scale * r->values[r->source[p]];

        r->part.between[p] = (float)value;
        sums[c] += value;
        rounded[c] += (float)value;
        size += fabsf((float)value);
    }
    for (int c = 0; c < species; c++) {
        r->part.sums[row + c] = sums[c];
        r->part.within[row + c] = (float)(sums[c] - rounded[c]);
    }
    r->transport[i] = size;
}

FIRK_INLINE void read_with(int species, reading r, int begin, int end)
{
    const firk_level level = *r.level;

    for (int i = begin; i < end; i++) {
        const int ahead = i + FIRK_ROWS_AHEAD < end ? level.start[i + FIRK_ROWS_AHEAD + 1] : 0;

        /* The last entry of a row is in the column that is read first. */
        if (ahead > 0)
            firk_fetch(r.values + r.source[ahead - 1], 0);
        firk_fetch(r.source + ahead, FIRK_ENTRIES_AHEAD * sizeof(int));
        read_row(species, &r, &level, i);
    }
}

static void read_rows(const void *context, int begin, int end)
{
    const reading *r = context;

    FIRK_WITH_SPECIES(r->level->species, read_with, *r, begin, end);
}

void firk_finest_read(const firk_level *level, const firk_coupling *part, const int *source,
                      const double *values, double scale, float *transport)
{
    firk_share_rows(level, level->n, read_rows,
                    &(reading){level, *part, source, values, scale, transport});
}

bool firk_joins_nodes(const firk_level *level, const int *source, const double *values)
{
    for (int p = 0; p < level->start[level->n]; p++)
        if (values[source[p]] != 0)
            return true;
    return false;
}
