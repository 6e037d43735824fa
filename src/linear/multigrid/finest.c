/* The pencil is stored by columns. Visiting them in order fills each row of the level in order. */
#include "linear/multigrid/finest.h"

#include "linear/guards.h"

#include <string.h>

typedef float half_quad __attribute__((vector_size(16)));

FIRK_INLINE bool is_at_node(int species, int i, int own)
{
    return (unsigned)(i - own) < (unsigned)species;
}

/* Counts each row's entries in cursor[], or lists them from there on. */
static void visit_pattern(firk_level *level, const firk_numbering *numbering,
                          const firk_pattern *pattern, int *cursor)
{
    for (int own = 0; own < level->n; own += numbering->species)
        for (int c = 0; c < numbering->species; c++) {
            const int j = numbering->unknown[own + c];

            level->upper[own + c] = cursor[own + c];
            for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
                const int i = numbering->place[pattern->row[p]];

                if (is_at_node(numbering->species, i, own))
                    continue;
                if (level->column)
                    level->column[cursor[i]] = own + c;
                cursor[i]++;
            }
        }
}

static int *start_cursors(const firk_level *level)
{
    return memcpy(level->b, level->start, (size_t)level->n * sizeof(int));
}

bool firk_finest_init(firk_level *level, const firk_space *space, const firk_numbering *numbering,
                      const firk_pattern *pattern)
{
    if (!firk_level_init(level, space, numbering->nodes, numbering->species))
        return false;
    visit_pattern(level, numbering, pattern, level->start + 1);
    for (int i = 0; i < level->n; i++)
        level->start[i + 1] += level->start[i];

    const size_t entries = (size_t)level->start[level->n] + 1;

    level->column = firk_allocate_large(entries * sizeof *level->column);
    level->J.between = firk_allocate_large(entries * sizeof *level->J.between);
    if (!level->column || !level->J.between)
        return false;
    visit_pattern(level, numbering, pattern, start_cursors(level));
    firk_level_halve(level, numbering->first_half);
    return true;
}

FIRK_INLINE void read_columns(int count, const firk_level *level, firk_coupling part,
                              const firk_numbering *numbering, const firk_pattern *pattern,
                              const double *values, double scale)
{
    int *cursor = start_cursors(level);

    for (int own = 0; own < level->n; own += count)
        for (int c = 0; c < count; c++) {
            const int j = numbering->unknown[own + c];

            for (int p = pattern->start[j], end = pattern->start[j + 1]; p < end; p++) {
                const int i = numbering->place[pattern->row[p]];
                const double value = scale * values[p];
                int q = cursor[i];

                part.sums[(size_t)i * (size_t)count + c] += value;
                if (is_at_node(count, i, own) || !part.between)
                    continue;
                while (level->column[q] != own + c)
                    q++;
                part.between[q] = (float)value;
                cursor[i] = q + 1;
            }
        }
}

void firk_finest_read(const firk_level *level, const firk_coupling *part,
                      const firk_numbering *numbering, const firk_pattern *pattern,
                      const double *values, double scale)
{
    memset(part->sums, 0, (size_t)level->n * (size_t)numbering->species * sizeof *part->sums);
    FIRK_WITH_SPECIES(numbering->species, read_columns, level, *part, numbering, pattern, values,
                      scale);
    firk_level_complete(level, part);
}

bool firk_joins_nodes(const firk_numbering *numbering, const firk_pattern *pattern,
                      const double *values)
{
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++)
            if (values[p] != 0 && numbering->place[j] / numbering->species !=
                                      numbering->place[pattern->row[p]] / numbering->species)
                return true;
    return false;
}

/* Transposes the 4 x 4 matrix in each half of four quads. */
FIRK_INLINE void transpose_halves(firk_quad *v)
{
    const firk_quad a = FIRK_QUAD_SHUFFLE(v[0], v[1], 0, 8, 1, 9, 4, 12, 5, 13);
    const firk_quad b = FIRK_QUAD_SHUFFLE(v[0], v[1], 2, 10, 3, 11, 6, 14, 7, 15);
    const firk_quad c = FIRK_QUAD_SHUFFLE(v[2], v[3], 0, 8, 1, 9, 4, 12, 5, 13);
    const firk_quad d = FIRK_QUAD_SHUFFLE(v[2], v[3], 2, 10, 3, 11, 6, 14, 7, 15);

    v[0] = FIRK_QUAD_SHUFFLE(a, c, 0, 1, 8, 9, 4, 5, 12, 13);
    v[1] = FIRK_QUAD_SHUFFLE(a, c, 2, 3, 10, 11, 6, 7, 14, 15);
    v[2] = FIRK_QUAD_SHUFFLE(b, d, 0, 1, 8, 9, 4, 5, 12, 13);
    v[3] = FIRK_QUAD_SHUFFLE(b, d, 2, 3, 10, 11, 6, 7, 14, 15);
}

/* Four doubles from entry i of a column on, in single precision. */
FIRK_INLINE half_quad narrow(const double *column, int i, double scale)
{
    return column ? __builtin_convertvector(scale * *(const firk_lanes *)(column + i), half_quad)
                  : (half_quad){0};
}

FIRK_INLINE void widen(double *column, int i, double scale, half_quad values)
{
    if (column)
        *(firk_lanes *)(column + i) = scale * __builtin_convertvector(values, firk_lanes);
}

typedef struct {
    bool loads;
    firk_quad *quads;
    const int *place;
    firk_quad_columns columns;
    double scale;
} conversion;

FIRK_INLINE void load_four(const conversion *c, int i)
{
    firk_quad v[FIRK_LANES];

#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++) {
        const half_quad low = narrow(c->columns.part[k], i, c->scale);
        const half_quad high = narrow(c->columns.part[FIRK_LANES + k], i, c->scale);

        v[k] = FIRK_QUAD_JOIN(low, high);
    }
    transpose_halves(v);
#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++)
        c->quads[c->place[i + k]] = v[k];
}

FIRK_INLINE void store_four(const conversion *c, int i)
{
    firk_quad v[FIRK_LANES];

#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++)
        v[k] = c->quads[c->place[i + k]];
    transpose_halves(v);
#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++) {
        widen(c->columns.part[k], i, c->scale, (half_quad){v[k][0], v[k][1], v[k][2], v[k][3]});
        widen(c->columns.part[FIRK_LANES + k], i, c->scale,
              (half_quad){v[k][4], v[k][5], v[k][6], v[k][7]});
    }
}

FIRK_INLINE void convert_one(const conversion *c, int i)
{
    float *numbers = (float *)&c->quads[c->place[i]];

    for (int k = 0; k < 2 * FIRK_QUAD_SHIFTS; k++)
        if (c->loads)
            numbers[k] = c->columns.part[k] ? (float)(c->scale * c->columns.part[k][i]) : 0;
        else if (c->columns.part[k])
            c->columns.part[k][i] = c->scale * numbers[k];
}

FIRK_QUAD_KERNEL
static void convert_quads(const conversion *shared, int i, int end)
{
    const conversion c = *shared;

    for (; c.loads && i + FIRK_LANES <= end; i += FIRK_LANES)
        load_four(&c, i);
    for (; i + FIRK_LANES <= end; i += FIRK_LANES)
        store_four(&c, i);
    for (; i < end; i++)
        convert_one(&c, i);
}

static void convert(const void *c, int begin, int end)
{
    convert_quads(c, begin, end);
}

void firk_finest_load(const firk_level *level, const firk_numbering *numbering,
                      firk_quad_columns columns, double scale)
{
    firk_share_rows(level, level->n, convert,
                    &(conversion){true, level->b, numbering->place, columns, scale});
}

void firk_finest_store(const firk_level *level, const firk_numbering *numbering,
                       firk_quad_columns columns, double scale)
{
    firk_share_rows(level, level->n, convert,
                    &(conversion){false, level->x, numbering->place, columns, scale});
}
