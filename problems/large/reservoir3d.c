/*
 * Gas in porous rock, between a well that injects and one that draws, in the closed unit cube:
 *
 *     p' = div(K p grad p) + 200 sin^2(2 pi t) (injector - producer p).
 *
 * The rock has 10 x 10 x 10 blocks. Their K is log-uniform from 1e-3 to 10 along the layers, and a
 * hundredth of that across them.
 */
#include "medium.h"

static const int blocks = 10;
static const double pumping = 200, well_radius = 0.2, across_layers = 0.01;
static const position injector = {0.2, 0.2, 0.4}, producer = {0.8, 0.7, 0.6};

static int block_of(double x)
{
    return (int)(blocks * x);
}

static double permeability(int axis, position at)
{
    const double exponent = 2 * noise(block_of(at.x), block_of(at.y), block_of(at.z)) - 1;

    return pow(10, exponent) * (axis == 2 ? across_layers : 1);
}

static medium *build(int N)
{
    return finite_volumes(3, N, permeability, NULL);
}

static void initial(const instance *p, double *y)
{
    for (sunindextype i = 0; i < p->n; i++)
        y[i] = 1;
}

static double strength(double t)
{
    return pumping * pow(sin(2 * PI * t), 2);
}

/* p grad p = grad(p^2 / 2). */
static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const sparse_rows *T = &p->medium->transport;
    const double q = strength(t);

    for (int c = 0; c < T->n; c++) {
        const position at = p->medium->at[c];
        double sum = 0;

        for (int k = T->starts[c]; k < T->starts[c + 1]; k++)
            sum += T->values[k] * y[T->columns[k]] * y[T->columns[k]];
        f[c] = sum / 2 +
               q * (bump(at, injector, well_radius) - bump(at, producer, well_radius) * y[c]);
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const sparse_rows *T = &p->medium->transport;
    const double q = strength(t);

    for (int c = 0; c < T->n; c++) {
        const double drawn = q * bump(p->medium->at[c], producer, well_radius);

        for (int k = T->starts[c]; k < T->starts[c + 1]; k++)
            put(J, c, T->columns[k],
                T->values[k] * y[T->columns[k]] - (T->columns[k] == c ? drawn : 0));
    }
}

const problem_kind reservoir3d = {
    .name = "reservoir3d",
    .summary = "gas in layered rock of high contrast, 3-D",
    .credit = "made for this collection",
    .species = 1,
    .dimensions = 3,
    .grid = 50,
    .t_end = 0.25,
    .atol_ratio = 1,
    .build = build,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 7,
};
