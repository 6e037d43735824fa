/* Fisher's equation u' = 0.1 Lap u + 10 u (1 - u) in the unit cube, without flux. */
#include "grid.h"
#include "kinds.h"

static const double diffusion = 0.1, rate = 10;

static double start(double x, double y, double z)
{
    return exp(-20 * (x * x + 2 * y * y + 3 * z * z));
}

static double slope(double u)
{
    return rate * (1 - 2 * u);
}

static void initial(const instance *p, double *y)
{
    cube_sample(p->grid, start, y);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)t;
    cube_laplacian(p->grid, diffusion * (double)(p->grid * p->grid), y, f);
    for (sunindextype i = 0; i < p->n; i++)
        f[i] += rate * y[i] * (1 - y[i]);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t;
    put_cube(J, p->grid, diffusion * (double)(p->grid * p->grid), y, slope);
}

const problem_kind fisher3d = {
    .name = "fisher3d",
    .summary = "an invading population, 3-D",
    .credit = "made for this collection",
    .species = 1,
    .dimensions = 3,
    .grid = 14,
    .t_end = 1,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 7,
};
