#include "linear/multigrid/conversion.h"

#include "linear/multigrid/prefetch.h"

#include <string.h>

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

/* For a run of rows, to which `place` and the columns are advanced. */
typedef struct {
    bool loads;
    firk_quad *quads;
    const int *place;
    double *part[2 * FIRK_QUAD_SHIFTS]; /* real and imaginary, for each shift; NULL stands for 0 */
    double scale;
} conversion;

FIRK_INLINE void load_four(const conversion *c, int i)
{
    firk_quad v[FIRK_LANES];

#pragma GCC unroll 4
    for (int k = 0; k < FIRK_LANES; k++) {
        const half_quad low = narrow(c->part[k], i, c->scale);
        const half_quad high = narrow(c->part[FIRK_LANES + k], i, c->scale);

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
        widen(c->part[k], i, c->scale, (half_quad){v[k][0], v[k][1], v[k][2], v[k][3]});
        widen(c->part[FIRK_LANES + k], i, c->scale,
              (half_quad){v[k][4], v[k][5], v[k][6], v[k][7]});
    }
}

FIRK_INLINE void convert_one(const conversion *c, int i)
{
    float *numbers = (float *)&c->quads[c->place[i]];

    for (int k = 0; k < 2 * FIRK_QUAD_SHIFTS; k++)
        if (c->loads)
            numbers[k] = c->part[k] ? (float)(c->scale * c->part[k][i]) : 0;
        else if (c->part[k])
            c->part[k][i] = c->scale * numbers[k];
}

/* Quads are asked for where they will be, as half of the rows run backward; `left` rows exist. */
FIRK_QUAD_KERNEL
static void convert_quads(const conversion *shared, int rows, int left)
{
    const conversion c = *shared;
    int i = 0;

    for (; i + FIRK_LANES <= rows; i += FIRK_LANES) {
        if (i + FIRK_ROWS_AHEAD + FIRK_LANES <= left) {
            firk_fetch(c.quads + c.place[i + FIRK_ROWS_AHEAD], 0);
            firk_fetch(c.quads + c.place[i + FIRK_ROWS_AHEAD + 2], 0);
        }
        if (c.loads)
            load_four(&c, i);
        else
            store_four(&c, i);
    }
    for (; i < rows; i++)
        convert_one(&c, i);
}

typedef struct {
    const firk_level *level;
    const firk_traffic *traffic;
    conversion whole; /* without its columns */
    double sums[2];
} job;

static conversion conversion_at(const job *work, int first, double *tile)
{
    const firk_traffic *traffic = work->traffic;
    conversion c = work->whole;

    c.place += first;
    for (int k = 0, j = 0; k < traffic->shifts->count; k++)
        for (int part = 0; part < (traffic->shifts->im[k] == 0 ? 1 : 2); part++, j++)
            c.part[2 * k + part] =
                traffic->way ? tile + (ptrdiff_t)j * FIRK_TILE_ROWS
                             : firk_array(work->level->space, traffic->columns, j) + first;
    return c;
}

static void convert_half(void *context, int half)
{
    job *work = context;
    const firk_space *space = work->level->space;
    const firk_passage *way = work->traffic->way;
    const int n = work->level->n, middle = n / (2 * FIRK_TILE_ROWS) * FIRK_TILE_ROWS;
    const int end = half ? n : middle;
    _Alignas(FIRK_CACHE_LINE) double tile[2 * FIRK_QUAD_SHIFTS * FIRK_TILE_ROWS];
    double sum = 0;

    for (int first = half ? middle : 0, rows = 0; first < end; first += rows) {
        rows = end - first < FIRK_TILE_ROWS ? end - first : FIRK_TILE_ROWS;

        const conversion c = conversion_at(work, first, tile);
        const size_t padded = ((size_t)rows + FIRK_LANES - 1) / FIRK_LANES * FIRK_LANES;

        if (way && c.loads)
            firk_draw_tile(space, tile, &way->from, (size_t)first, padded);
        if (!c.loads && padded > (size_t)rows)
            memset(tile, 0, sizeof tile);
        convert_quads(&c, rows, end - first);
        if (way && !c.loads)
            sum += firk_pour_tile(space, &way->to, tile, (size_t)first, padded);
    }
    work->sums[half] = sum;
}

void firk_finest_load(const firk_level *level, const firk_numbering *numbering,
                      const firk_traffic *traffic, double scale, firk_quad *out)
{
    job work = {level, traffic, .whole = {true, out, numbering->place, .scale = scale}};

    firk_share_halves(level, convert_half, &work);
}

double firk_finest_store(const firk_level *level, const firk_numbering *numbering,
                         const firk_traffic *traffic, double scale)
{
    job work = {level, traffic, .whole = {false, level->x, numbering->place, .scale = scale}};

    firk_share_halves(level, convert_half, &work);
    return traffic->way
               ? firk_poured_norm(level->space, &traffic->way->to, work.sums[0] + work.sums[1])
               : 0;
}
