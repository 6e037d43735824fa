/*
 * Antibodies u diffuse into tissue v and react with it, on z in (0, 1]. With c = 4,
 *
 *     u' = 2 (z - 1)^3 / c^2 u_z + (z - 1)^4 / c^2 u_zz - k u v,    v' = -k u v.
 *
 * u and v are interleaved. u(0) is 2 until the jump and 0 after it.
 */
#include "kinds.h"

static const double k = 100, c = 4;

/* At point j, from 0, the transport is drift (u+ - u-) + spread (u- - 2 u + u+). */
static void transport(sunindextype N, sunindextype j, double *drift, double *spread)
{
    const double w = (double)(j + 1 - N), h = 1 / (double)N; /* z - 1 = w h */

    *drift = w * w * w * (h * h / (c * c));
    *spread = *drift * w;
}

static void initial(const instance *p, double *y)
{
    for (sunindextype j = 0; j < p->grid; j++)
        y[2 * j + 1] = 1;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype N = p->grid;
    double left = t > p->kind->jump ? 0 : 2;

    for (sunindextype j = 0; j < N; j++) {
        const double u = y[2 * j], right = j < N - 1 ? y[2 * j + 2] : u;
        const double reaction = k * u * y[2 * j + 1];
        double drift, spread;

        transport(N, j, &drift, &spread);
        f[2 * j] = drift * (right - left) + spread * (left - 2 * u + right) - reaction;
        f[2 * j + 1] = -reaction;
        left = u;
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sunindextype N = p->grid;

    (void)t;
    for (sunindextype j = 0; j < N; j++) {
        const sunindextype u = 2 * j, v = u + 1;
        double drift, spread;

        transport(N, j, &drift, &spread);
        if (j > 0)
            put(J, u, u - 2, spread - drift);
        put(J, u, u, -2 * spread - k * y[v]);
        put(J, u, v, -k * y[u]);
        if (j < N - 1)
            put(J, u, u + 2, spread + drift);
        put(J, v, u, -k * y[v]);
        put(J, v, v, -k * y[u]);
    }
}

static const double reference[] = {
#include "reference/medakzo.inc"
};

const problem_kind medakzo = {
    .name = "medakzo",
    .summary = "antibodies in tissue, 1-D",
    .credit = BARI,
    .species = 2,
    .dimensions = 1,
    .grid = 200,
    .t_end = 20,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .jump = 5,
    .storage = STORAGE_BAND,
    .row_entries = 4,
    .reference = reference,
    .reference_digits = 9.8,
};
