/*
 * The Brusselator on the periodic unit square, with a feed a that differs between 4 x 4 zones:
 *
 *     u' = a + c u^2 v - (b + 1) u + d_u Lap u,    v' = b u - c u^2 v + d_v Lap v.
 *
 * The 20 parameters are the feeds, b, c, d_u and d_v.
 */
#include "grid.h"
#include "kinds.h"

enum {
    SIDE = 4,
    B = SIDE * SIDE,
    C,
    D_U,
    D_V,
    PARAMETERS
};

static int parameter_count(const instance *p)
{
    (void)p;
    return PARAMETERS;
}

static void nominal(const instance *p, double *k)
{
    (void)p;
    for (int zone = 0; zone < B; zone++)
        k[zone] = 1 + 0.3 * sin(2.0 * zone);
    k[B] = 3.4;
    k[C] = 1;
    k[D_U] = 0.1;
    k[D_V] = 0.05;
}

static void initial(const instance *p, double *y)
{
    const sunindextype N = p->grid;

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++, y += 2) {
            y[0] = 1.5 + sin(2 * PI * (double)j / (double)N);
            y[1] = 3 + 2 * cos(2 * PI * (double)i / (double)N);
        }
}

static sunindextype zone_start(sunindextype N, int zone)
{
    return (zone * N + SIDE - 1) / SIDE;
}

static void add_feed(sunindextype N, int zone, double a, double *f)
{
    const int across = zone % SIDE, up = zone / SIDE;

    for (sunindextype j = zone_start(N, up); j < zone_start(N, up + 1); j++)
        for (sunindextype i = zone_start(N, across); i < zone_start(N, across + 1); i++)
            f[2 * (j * N + i)] += a;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;
    const double *k = p->parameters;
    const double d_u = k[D_U] * (double)(N * N), d_v = k[D_V] * (double)(N * N);

    (void)t;
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here], gain = (k[C] * u * y[at.here + 1] - k[B]) * u;

            f[at.here] = gain - u + d_u * torus_laplacian(y, at);
            f[at.here + 1] = d_v * torus_laplacian(y + 1, at) - gain;
        }
    for (int zone = 0; zone < B; zone++)
        add_feed(N, zone, k[zone], f);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sunindextype N = p->grid;
    const double *k = p->parameters;

    (void)t;
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here];
            const double by_u = 2 * k[C] * u * y[at.here + 1] - k[B], by_v = k[C] * u * u;

            put_torus_row(J, at, 0, k[D_U] * (double)(N * N), by_u - 1, by_v);
            put_torus_row(J, at, 1, k[D_V] * (double)(N * N), -by_u, -by_v);
        }
}

static void times(const instance *p, const double *y, const double *s, double *restrict out)
{
    const sunindextype N = p->grid;
    const double *k = p->parameters;
    const double d_u = k[D_U] * (double)(N * N), d_v = k[D_V] * (double)(N * N);

    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here];
            const double gain =
                (2 * k[C] * u * y[at.here + 1] - k[B]) * s[at.here] + k[C] * u * u * s[at.here + 1];

            out[at.here] = gain - s[at.here] + d_u * torus_laplacian(s, at);
            out[at.here + 1] = d_v * torus_laplacian(s + 1, at) - gain;
        }
}

static void sensitivities(const instance *p, const double *y, const N_Vector *s,
                          const N_Vector *out)
{
    const sunindextype N = p->grid;

    for (int k = 0; k < PARAMETERS; k++)
        times(p, y, NV_DATA_S(s[k]), NV_DATA_S(out[k]));
    for (int zone = 0; zone < B; zone++)
        add_feed(N, zone, 1, NV_DATA_S(out[zone]));
    for (sunindextype j = 0; j < N; j++)
        for (sunindextype i = 0; i < N; i++) {
            const torus_point at = torus_at(N, i, j);
            const double u = y[at.here], uuv = u * u * y[at.here + 1];

            NV_Ith_S(out[B], at.here) -= u;
            NV_Ith_S(out[B], at.here + 1) += u;
            NV_Ith_S(out[C], at.here) += uuv;
            NV_Ith_S(out[C], at.here + 1) -= uuv;
            NV_Ith_S(out[D_U], at.here) += (double)(N * N) * torus_laplacian(y, at);
            NV_Ith_S(out[D_V], at.here + 1) += (double)(N * N) * torus_laplacian(y + 1, at);
        }
}

const problem_kind zones2d = {
    .name = "zones2d",
    .summary = "a Brusselator, and its 20 sensitivities",
    .credit = "the equations of " GENEVA ", with other coefficients",
    .species = 2,
    .dimensions = 2,
    .grid = 32,
    .t_end = 8,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .times = times,
    .storage = STORAGE_SPARSE,
    .row_entries = 6,
    .derivatives = &(derivatives){parameter_count, nominal, .sensitivities = sensitivities},
};
