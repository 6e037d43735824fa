/*
 * The Brusselator on the interior points of the unit interval, with u = 1 and v = 3 at its ends:
 *
 *     u' = 1 + u^2 v - 4 u + 0.02 u_xx,    v' = 3 u - u^2 v + 0.02 v_xx.
 */
#include "kinds.h"

static const double diffusion = 0.02, boundary[] = {1, 3};

static void initial(const instance *p, double *y)
{
    for (sunindextype i = 0; i < p->grid; i++) {
        y[2 * i] = boundary[0] + sin(2 * PI * (double)(i + 1) / (double)(p->grid + 1));
        y[2 * i + 1] = boundary[1];
    }
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sunindextype n = p->n;
    const double d = diffusion * (double)((p->grid + 1) * (p->grid + 1));

    (void)t;
    for (sunindextype k = 0; k < n; k += 2) {
        const double *left = k > 0 ? &y[k - 2] : boundary,
                     *right = k < n - 2 ? &y[k + 2] : boundary;
        const double u = y[k], v = y[k + 1];

        f[k] = 1 + u * u * v - 4 * u + d * (left[0] - 2 * u + right[0]);
        f[k + 1] = 3 * u - u * u * v + d * (left[1] - 2 * v + right[1]);
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sunindextype n = p->n;
    const double d = diffusion * (double)((p->grid + 1) * (p->grid + 1));

    (void)t;
    for (sunindextype k = 0; k < n; k += 2) {
        const double u = y[k], v = y[k + 1];
        const double block[2][2] = {{2 * u * v - 4 - 2 * d, u * u},
                                    {3 - 2 * u * v, -u * u - 2 * d}};

        for (int s = 0; s < 2; s++) {
            if (k > 0)
                put(J, k + s, k + s - 2, d);
            put(J, k + s, k, block[s][0]);
            put(J, k + s, k + 1, block[s][1]);
            if (k < n - 2)
                put(J, k + s, k + s + 2, d);
        }
    }
}

const problem_kind bruss1d = {
    .name = "bruss1d",
    .summary = "the Brusselator, 1-D",
    .credit = GENEVA,
    .species = 2,
    .dimensions = 1,
    .grid = 500,
    .t_end = 10,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_BAND,
    .row_entries = 4,
};
