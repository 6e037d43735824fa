/*
 * Burgers' equation u' = 0.02 Lap u - u (u_x + u_y) on the interior points of the unit square. Its
 * front moves, so the Jacobian is unsymmetric and soon goes stale.
 */
#include "grid.h"
#include "kinds.h"

static const double viscosity = 0.02;

/* The travelling wave that solves the PDE, at a point that may lie on the boundary. */
static double wave(sunindextype N, double t, sunindextype i, sunindextype j)
{
    return 1 / (1 + exp(((double)(i + j + 2) / (double)(N + 1) - t) / (2 * viscosity)));
}

static inline five_point values_around(sunindextype N, double t, const double *y, sunindextype i,
                                       sunindextype j)
{
    const double *u = &y[j * N + i];

    return (five_point){.south = j > 0 ? u[-N] : wave(N, t, i, -1),
                        .west = i > 0 ? u[-1] : wave(N, t, -1, j),
                        .here = u[0],
                        .east = i < N - 1 ? u[1] : wave(N, t, N, j),
                        .north = j < N - 1 ? u[N] : wave(N, t, i, N)};
}

static void initial(const instance *p, double *y)
{
    for (sunindextype j = 0; j < p->grid; j++)
        for (sunindextype i = 0; i < p->grid; i++)
            *y++ = wave(p->grid, 0, i, j);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;
    const double h = 1 / (double)(N + 1), d = viscosity / (h * h), c = 0.5 / h;

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const five_point u = values_around(N, t, y, i, j);
            const double behind = u.west + u.south, ahead = u.east + u.north;

            f[j * N + i] = d * (behind + ahead - 4 * u.here) - c * u.here * (ahead - behind);
        }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sunindextype N = p->grid;
    const double h = 1 / (double)(N + 1), d = viscosity / (h * h), c = 0.5 / h;

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const five_point u = values_around(N, t, y, i, j);
            const double behind = d + c * u.here, ahead = d - c * u.here;
            const double here = -4 * d - c * (u.east + u.north - u.west - u.south);

            put_square_row(J, N, i, j, (five_point){behind, behind, here, ahead, ahead});
        }
}

const problem_kind burgers2d = {
    .name = "burgers2d",
    .summary = "a moving front, 2-D",
    .credit = "made for this collection",
    .species = 1,
    .dimensions = 2,
    .grid = 80,
    .t_end = 1,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 5,
};
