/*
 * A plume in a rotating flow on the interior points of the unit square, with zero boundary values.
 * It is fed by a pulsing source at (0.5, 0.25), and consumed by a reaction of third order:
 *
 *     u' = 0.02 Lap u - 2 pi ((0.5 - y) u_x + (x - 0.5) u_y) - 5 u^3 + source.
 */
#include "grid.h"
#include "kinds.h"

static const double diffusion = 0.02, consumption = 5;

static inline five_point transport(sunindextype N, sunindextype i, sunindextype j)
{
    const double d = diffusion * (double)((N + 1) * (N + 1)), middle = (double)(N - 1) / 2;
    const double across = PI * (middle - (double)j), up = PI * ((double)i - middle);

    return (five_point){d + up, d + across, -4 * d, d - across, d - up};
}

/* A smooth bump of radius 0.15. */
static inline double outlet(double x, double y)
{
    const double inside = 1 - ((x - 0.5) * (x - 0.5) + (y - 0.25) * (y - 0.25)) / (0.15 * 0.15);

    return inside > 0 ? inside * inside : 0;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;
    const double h = 1 / (double)(N + 1), feed = 20 * (1 - cos(3 * PI * t));

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const five_point w = transport(N, i, j);
            const double *u = &y[j * N + i];

            f[j * N + i] = (j > 0 ? w.south * u[-N] : 0) + (i > 0 ? w.west * u[-1] : 0) +
                           (i < N - 1 ? w.east * u[1] : 0) + (j < N - 1 ? w.north * u[N] : 0) +
                           (w.here - consumption * u[0] * u[0]) * u[0] +
                           feed * outlet((double)(i + 1) * h, (double)(j + 1) * h);
        }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sunindextype N = p->grid;

    (void)t;
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            five_point w = transport(N, i, j);

            w.here -= 3 * consumption * y[j * N + i] * y[j * N + i];
            put_square_row(J, N, i, j, w);
        }
}

const problem_kind plume2d = {
    .name = "plume2d",
    .summary = "advection, diffusion and reaction, 2-D",
    .credit = "made for this collection",
    .species = 1,
    .dimensions = 2,
    .grid = 64,
    .t_end = 2,
    .atol_ratio = 1,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 5,
};
