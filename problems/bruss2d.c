/*
 * The Brusselator on the periodic unit square, with a source s on a disc after the jump:
 *
 *     u' = 1 + u^2 v - 4.4 u + 0.1 Lap u + s,    v' = 3.4 u - u^2 v + 0.1 Lap v.
 */
#include "grid.h"
#include "kinds.h"

static const double diffusion = 0.1, source = 5;

/* The disc of radius 0.1 about (0.3, 0.6), with the points on its rim. */
static void add_source(sunindextype N, double *f)
{
    for (sunindextype j = N / 2; j <= 7 * N / 10; j++)
        for (sunindextype i = N / 5; i <= 2 * N / 5; i++) {
            const double dx = (double)i / (double)N - 0.3, dy = (double)j / (double)N - 0.6;

            if (dx * dx + dy * dy <= 0.01 + 1e-12)
                f[torus_at(N, i, j).here] += source;
        }
}

static void initial(const instance *p, double *y)
{
    const sunindextype N = p->grid;

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++, y += 2) {
            const double across = (double)i / (double)N, up = (double)j / (double)N;

            y[0] = 22 * up * pow(1 - up, 1.5);
            y[1] = 27 * across * pow(1 - across, 1.5);
        }
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;
    const double d = diffusion * (double)(N * N);

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here], v = y[at.here + 1];

            f[at.here] = 1 + u * u * v - 4.4 * u + d * torus_laplacian(y, at);
            f[at.here + 1] = 3.4 * u - u * u * v + d * torus_laplacian(y + 1, at);
        }
    if (t > p->kind->jump)
        add_source(N, f);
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

            put_torus_row(J, at, 0, d, 2 * u * v - 4.4, u * u);
            put_torus_row(J, at, 1, d, 3.4 - 2 * u * v, -u * u);
        }
}

static const double reference[] = {
#include "reference/bruss2d.inc"
};

const problem_kind bruss2d = {
    .name = "bruss2d",
    .summary = "the Brusselator, 2-D periodic",
    .credit = GENEVA "; reference from CVODE at tolerance 1e-14",
    .species = 2,
    .dimensions = 2,
    .grid = 64,
    .t_end = 11.5,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .jump = 1.1,
    .storage = STORAGE_SPARSE,
    .row_entries = 6,
    .reference_stride = 37,
    .reference = reference,
    .reference_digits = 10,
};
