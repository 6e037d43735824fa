/*
 * Diffusion against a sink that saturates, on N x N interior points of the unit square:
 *
 *     u' = 0.01 Lap u - 10 atan(u) + s,    u = 0 on the boundary,    u(0) = 10.
 *
 * The source s makes g = 16 x (1 - x) y (1 - y) the steady state, of the discrete system too. f is
 * dissipative, but far from g the sink is flat, so that Newton's method overshoots and cycles.
 */
#include "grid.h"
#include "kinds.h"

static const double diffusion = 0.01, uptake = 10, start = 10;

/* 4 x (1 - x) at point i. */
static double hump(sunindextype N, sunindextype i)
{
    const double x = (double)(i + 1) / (double)(N + 1);

    return 4 * x * (1 - x);
}

static double coupling(sunindextype N)
{
    return diffusion * (double)(N + 1) * (double)(N + 1);
}

static void initial(const instance *p, double *u)
{
    for (sunindextype k = 0; k < p->n; k++)
        u[k] = start;
}

static int rhs(const instance *p, double t, const double *restrict u, double *restrict f)
{
    const sunindextype N = p->grid;

    (void)t;
    for (sunindextype j = 0, k = 0; j < N; j++) {
        for (sunindextype i = 0; i < N; i++, k++) {
            const double a = hump(N, i), b = hump(N, j);
            const double source = uptake * atan(a * b) + 8 * diffusion * (a + b);
            const double around = (i > 0 ? u[k - 1] : 0) + (i < N - 1 ? u[k + 1] : 0) +
                                  (j > 0 ? u[k - N] : 0) + (j < N - 1 ? u[k + N] : 0);

            f[k] = coupling(N) * (around - 4 * u[k]) - uptake * atan(u[k]) + source;
        }
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *u, entries *J)
{
    const sunindextype N = p->grid;
    const double d = coupling(N);

    (void)t;
    for (sunindextype k = 0; k < p->n; k++)
        put_square_row(J, N, k % N, k / N,
                       (five_point){d, d, -4 * d - uptake / (1 + u[k] * u[k]), d, d});
}

/* Near g every mode decays at a rate above 5, so at t_end nothing else is left. */
static void solution(const instance *p, double *u)
{
    for (sunindextype k = 0; k < p->n; k++)
        u[k] = hump(p->grid, k % p->grid) * hump(p->grid, k / p->grid);
}

const problem_kind saturation2d = {
    .name = "saturation2d",
    .summary = "2-D diffusion with a saturating sink, whose steady state Newton's method misses",
    .credit = "made for firk, with an exact steady state",
    .species = 1,
    .dimensions = 2,
    .grid = 100,
    .t_end = 10,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 5,
    .solution = solution,
    .reference_digits = EXACT_DIGITS,
};
