/*
 * Gray and Scott's autocatalysis on the periodic unit square, growing from one spot:
 *
 *     u' = 2 D Lap u - u v^2 + feed (1 - u),    v' = D Lap v + u v^2 - (feed + removal) v.
 */
#include "grid.h"
#include "kinds.h"

static const double diffusion = 2e-4, feed = 0.03, removal = 0.055;

static void initial(const instance *p, double *y)
{
    const double h = 1 / (double)p->grid;

    for (sunindextype j = 0; j < p->grid; j++)
        for (sunindextype i = 0; i < p->grid; i++, y += 2) {
            const double spot = pow(sin(PI * h * (double)i), 8) * pow(sin(PI * h * (double)j), 12);

            y[0] = 1 - 0.5 * spot;
            y[1] = 0.4 * spot;
        }
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;
    const double d = diffusion * (double)(N * N);

    (void)t;
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here], v = y[at.here + 1];

            f[at.here] = 2 * d * torus_laplacian(y, at) - u * v * v + feed * (1 - u);
            f[at.here + 1] = d * torus_laplacian(y + 1, at) + u * v * v - (feed + removal) * v;
        }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sunindextype N = p->grid;
    const double d = diffusion * (double)(N * N);

    (void)t;
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here], v = y[at.here + 1];

            put_torus_row(J, at, 0, 2 * d, -v * v - feed, -2 * u * v);
            put_torus_row(J, at, 1, d, v * v, 2 * u * v - feed - removal);
        }
}

const problem_kind grayscott2d = {
    .name = "grayscott2d",
    .summary = "a growing pattern, 2-D periodic",
    .credit = "made for this collection",
    .species = 2,
    .dimensions = 2,
    .grid = 40,
    .t_end = 400,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 6,
};
