/* The Allen-Cahn equation u' = Lap u + 100 (u - u^3) in the unit cube, without flux. */
#include "grid.h"
#include "kinds.h"

static const double rate = 100;

static double start(double x, double y, double z)
{
    return 0.05 + 0.4 * cos(2 * PI * x) * cos(PI * y) + 0.3 * cos(PI * x) * cos(PI * z);
}

static double slope(double u)
{
    return rate * (1 - 3 * u * u);
}

static void initial(const instance *p, double *y)
{
    cube_sample(p->grid, start, y);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)t;
    cube_laplacian(p->grid, (double)(p->grid * p->grid), y, f);
    for (sunindextype i = 0; i < p->n; i++)
        f[i] += rate * (y[i] - y[i] * y[i] * y[i]);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t;
    put_cube(J, p->grid, (double)(p->grid * p->grid), y, slope);
}

static void jacobian_times(const instance *p, const double *y, const double *v, double *restrict Jv)
{
    cube_laplacian(p->grid, (double)(p->grid * p->grid), v, Jv);
    for (sunindextype i = 0; i < p->n; i++)
        Jv[i] += slope(y[i]) * v[i];
}

static const double reference[] = {
#include "reference/allencahn3d.inc"
};

const problem_kind allencahn3d = {
    .name = "allencahn3d",
    .summary = "phase separation, 3-D",
    .credit = "reference from CVODE at tolerance 1e-14",
    .species = 1,
    .dimensions = 3,
    .grid = 20,
    .t_end = 0.1,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 7,
    .times = jacobian_times,
    .reference_stride = 37,
    .reference = reference,
    .reference_digits = 10.8,
};
