/*
 * A wave of excitation in the unit square of heart muscle, with kinetics of Aliev and Panfilov's
 * kind:
 *
 *     u' = div(D grad u) + 8 u (u - 0.1) (1 - u) - u v,
 *     v' = (0.01 + 0.2 v / (u + 0.3)) (8 u (1.1 - u) - v).
 *
 * D is 0.004 along the fibres, which turn, and a ninth of that across them. Linear finite elements
 * with a lumped mass, on a regular mesh.
 */
#include "problems/large/medium.h"

enum {
    U,
    V,
    SPECIES
};

static const double along = 0.004, across = 0.004 / 9, gain = 8, threshold = 0.1;
static const double rest_rate = 0.01, recovery = 0.2, offset = 0.3;

static position place(int i, int j, int N)
{
    return (position){(double)i / (N - 1), (double)j / (N - 1), 0};
}

static tensor fibres(position at)
{
    const double c = cos(1.5 * at.x + at.y), s = sin(1.5 * at.x + at.y), excess = along - across;

    return (tensor){across + excess * c * c, excess * c * s, across + excess * s * s};
}

static medium *build(int N)
{
    return finite_elements(N, place, fibres);
}

static void initial(const instance *p, double *y)
{
    for (int c = 0; c < p->medium->transport.n; c++)
        y[SPECIES * c + U] = bump(p->medium->at[c], (position){0.3, 0.3, 0}, 0.25);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)t;
    for (int c = 0; c < p->medium->transport.n; c++, f += SPECIES) {
        const double u = y[SPECIES * c + U], v = y[SPECIES * c + V];
        double moved;

        gather(p->medium, c, SPECIES, 1, y, &moved);
        f[U] = moved / p->medium->area[c] + gain * u * (u - threshold) * (1 - u) - u * v;
        f[V] = (rest_rate + recovery * v / (u + offset)) * (gain * u * (1 + threshold - u) - v);
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t;
    for (int c = 0; c < p->medium->transport.n; c++, y += SPECIES) {
        const double u = y[U], v = y[V], share = recovery / (u + offset);
        const double rate = rest_rate + share * v, gap = gain * u * (1 + threshold - u) - v;
        const double of_u[] = {gain * (u * (2 + 2 * threshold - 3 * u) - threshold) - v, -u};
        const double of_v[] = {rate * gain * (1 + threshold - 2 * u) -
                                   gap * share * v / (u + offset),
                               gap * share - rate};

        put_point_row(J, p->medium, c, SPECIES, U, 1 / p->medium->area[c], of_u);
        put_point_row(J, p->medium, c, SPECIES, V, 0, of_v);
    }
}

const problem_kind heart2d = {
    .name = "heart2d",
    .summary = "excitation along turning fibres, 2-D; held out of tuning",
    .credit = "made for this collection",
    .species = SPECIES,
    .dimensions = 2,
    .grid = 240,
    .t_end = 7,
    .atol_ratio = 1,
    .build = build,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 10,
};
