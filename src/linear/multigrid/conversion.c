#include "linear/multigrid/conversion.h"

#include "linear/multigrid/prefetch.h"

typedef float half_quad __attribute__((vector_size(16)));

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

/* The quads are asked for where they will be, as half of the rows run backward. */
FIRK_INLINE void fetch_ahead(const conversion *c, int i, int end)
{
    if (i + FIRK_ROWS_AHEAD + FIRK_LANES > end)
        return;
    i += FIRK_ROWS_AHEAD;
    firk_fetch(c->quads + c->place[i], 0);
    firk_fetch(c->quads + c->place[i + 2], 0);
#pragma GCC unroll 8
    for (int k = 0; k < 2 * FIRK_QUAD_SHIFTS; k++)
        if (c->columns.part[k])
            firk_fetch(c->columns.part[k] + i, FIRK_ROWS_AHEAD * sizeof(double));
}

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

    for (; i + FIRK_LANES <= end; i += FIRK_LANES) {
        fetch_ahead(&c, i, end);
        if (c.loads)
            load_four(&c, i);
        else
            store_four(&c, i);
    }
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
