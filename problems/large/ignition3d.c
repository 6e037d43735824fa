/*
 * A warm corner of a closed cube ignites its fuel Y, and a flame spreads:
 *
 *     T' = 0.5 Lap T + r,    Y' = 0.4 Lap Y - r,    r = 2 Y exp(10 (1 - 1 / T)).
 */
#include "medium.h"

enum {
    T,
    Y,
    SPECIES
};

static const double mobility[SPECIES] = {0.5, 0.4}, damkoehler = 2, activation = 10;

static double uniform(int axis, position at)
{
    (void)axis, (void)at;
    return 1;
}

static medium *build(int N)
{
    return finite_volumes(3, N, uniform, NULL);
}

static void initial(const instance *p, double *y)
{
    for (int c = 0; c < p->medium->transport.n; c++, y += SPECIES) {
        y[T] = 1 + 0.3 * bump(p->medium->at[c], (position){0.1, 0.2, 0}, 0.9);
        y[Y] = 1;
    }
}

static double arrhenius(double temperature)
{
    return damkoehler * exp(activation * (1 - 1 / temperature));
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const double *u = y;

    (void)t;
    for (int c = 0; c < p->medium->transport.n; c++, u += SPECIES, f += SPECIES) {
        double moved[SPECIES];

        if (!(u[T] > 0))
            return 1;

        const double rate = u[Y] * arrhenius(u[T]);

        gather(p->medium, c, SPECIES, SPECIES, y, moved);
        f[T] = mobility[T] * moved[T] + rate;
        f[Y] = mobility[Y] * moved[Y] - rate;
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t;
    for (int c = 0; c < p->medium->transport.n; c++, y += SPECIES) {
        const double by_Y = arrhenius(y[T]), by_T = y[Y] * by_Y * activation / (y[T] * y[T]);

        put_point_row(J, p->medium, c, SPECIES, T, mobility[T], (const double[]){by_T, by_Y});
        put_point_row(J, p->medium, c, SPECIES, Y, mobility[Y], (const double[]){-by_T, -by_Y});
    }
}

const problem_kind ignition3d = {
    .name = "ignition3d",
    .summary = "ignition and a flame, 3-D",
    .credit = "made for this collection",
    .species = SPECIES,
    .dimensions = 3,
    .grid = 40,
    .t_end = 0.06,
    .atol_ratio = 1,
    .build = build,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 8,
};
