/*
 * A torch moves along a quarter of a ring, of radii 0.5 and 1, which radiates its heat:
 *
 *     u' = 0.05 Lap u + 40 sin^2(pi t) torch(t) - (u^4 - 1).
 *
 * Linear finite elements on an irregular mesh, which is finest under the torch. The mass matrix is
 * consistent, and the sources are lumped.
 */
#include "medium.h"

static const double power = 40, torch_radius = 0.15, jitter = 0.25, grading = 0.6;

/* Inner nodes are moved at random, by up to `jitter` of their spacing. */
static position place(int i, int j, int N)
{
    const double shift = i > 0 && j > 0 && i < N - 1 && j < N - 1 ? jitter : 0;
    const double across = (i + shift * noise(i, j, 0)) / (N - 1);
    const double angle = PI / 2 * (j + shift * noise(i, j, 1)) / (N - 1);
    const double radius = 0.5 + 0.5 * (across + grading * sin(2 * PI * across) / (2 * PI));

    return (position){radius * cos(angle), radius * sin(angle), 0};
}

static tensor conductivity(position at)
{
    (void)at;
    return (tensor){0.05, 0, 0.05};
}

static medium *build(int N)
{
    return finite_elements(N, place, conductivity);
}

static void initial(const instance *p, double *y)
{
    for (sunindextype i = 0; i < p->n; i++)
        y[i] = 1;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const medium *m = p->medium;
    const position torch = {0.75 * cos(0.3 + t), 0.75 * sin(0.3 + t), 0};
    const double heat = power * pow(sin(PI * t), 2);

    for (int i = 0; i < m->transport.n; i++) {
        const double square = y[i] * y[i];
        double moved;

        gather(m, i, 1, 1, y, &moved);
        f[i] = moved +
               m->area[i] * (heat * bump(m->at[i], torch, torch_radius) - (square * square - 1));
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const medium *m = p->medium;

    (void)t;
    for (int i = 0; i < m->transport.n; i++)
        put_point_row(J, m, i, 1, 0, 1, (const double[]){-4 * m->area[i] * y[i] * y[i] * y[i]});
}

static void mass(const instance *p, entries *M)
{
    const sparse_rows *T = &p->medium->transport;

    for (int i = 0; i < T->n; i++)
        for (int k = T->starts[i]; k < T->starts[i + 1]; k++)
            put(M, i, T->columns[k], p->medium->mass[k]);
}

const problem_kind weld2d = {
    .name = "weld2d",
    .summary = "a moving torch, in finite elements on an irregular mesh",
    .credit = "made for this collection",
    .species = 1,
    .dimensions = 2,
    .grid = 320,
    .irregular = true,
    .t_end = 0.25,
    .atol_ratio = 1,
    .build = build,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 9,
    .mass = mass,
};
