#include "linear/direct/right_hand_sides.h"

static firk_layout layout_for(int parts, int count)
{
    if (count <= FIRK_LANES)
        return parts == 2 ? FIRK_ONE_COMPLEX : FIRK_FOUR_REAL;
#ifdef FIRK_HAVE_TARGET_CLONES
    if (__builtin_cpu_supports("avx512f"))
        return FIRK_WIDE_REAL;
#endif
    return FIRK_EIGHT_REAL;
}

/* Between the columns and x, whose spare rows take the columns' padding. */
FIRK_INLINE void transfer(const firk_triangular *triangular, bool in, int vectors,
                          const int *column, double *r, size_t stride)
{
    const int n = triangular->n;
    const int *place = in ? triangular->equation : triangular->unknown;
    firk_lanes *x = (firk_lanes *)triangular->x;

    for (int i = 0; i < n; i += FIRK_LANES)
        for (int v = 0; v < vectors; v++) {
            firk_lanes rows[FIRK_LANES];

            if (in)
                firk_load_rows(rows, column + v * FIRK_LANES, r + i, stride);
#pragma GCC unroll 4
            for (int k = 0; k < FIRK_LANES; k++) {
                firk_lanes *row = x + (size_t)(i + k < n ? place[i + k] : i + k) * vectors + v;

                if (in)
                    *row = rows[k];
                else
                    rows[k] = *row;
            }
            if (!in)
                firk_store_rows(rows, column + v * FIRK_LANES, r + i, stride);
        }
}

FIRK_VECTORIZED
static void solve_some(const firk_triangular *triangular, int count, double *r, size_t stride)
{
    const firk_lane_map map = firk_map_columns(count);

    if (count > FIRK_LANES)
        transfer(triangular, true, 2, map.column, r, stride);
    else
        transfer(triangular, true, 1, map.column, r, stride);
    triangular->substitute(triangular->factors, layout_for(triangular->parts, count),
                           triangular->x);
    if (count > FIRK_LANES)
        transfer(triangular, false, 2, map.column, r, stride);
    else
        transfer(triangular, false, 1, map.column, r, stride);
}

void firk_triangular_solve(const firk_triangular *triangular, int count, double *r, size_t stride)
{
    for (int j = 0; j < count; j += FIRK_SOLVE_COLUMNS)
        solve_some(triangular, count - j, r + j * stride, stride);
}
