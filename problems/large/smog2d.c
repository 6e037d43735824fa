/*
 * A vortex in the closed unit square carries a town's nitric oxide into ozone. Each species moves
 * with speed up to 1 and diffusivity 0.001, and reacts quickly:
 *
 *     NO + O3 -> NO2 at the rate 1e4 [NO] [O3],    NO2 -> NO + O3 at 500 sin^2(pi t) [NO2].
 */
#include "medium.h"

enum {
    NO,
    O3,
    NO2,
    SPECIES
};

static const double titration = 1e4, noon_photolysis = 500, emission = 10;
static const position town = {0.5, 0.25, 0}, cloud = {0.3, 0.7, 0};

static double diffusivity(int axis, position at)
{
    (void)axis, (void)at;
    return 0.001;
}

static double vortex(int axis, position at)
{
    return axis == 0 ? pow(sin(PI * at.x), 2) * sin(2 * PI * at.y)
                     : -pow(sin(PI * at.y), 2) * sin(2 * PI * at.x);
}

static medium *build(int N)
{
    return finite_volumes(2, N, diffusivity, vortex);
}

static void initial(const instance *p, double *y)
{
    for (int c = 0; c < p->medium->transport.n; c++, y += SPECIES) {
        y[O3] = 0.5;
        y[NO2] = bump(p->medium->at[c], cloud, 0.25);
    }
}

static double photolysis(double t)
{
    return noon_photolysis * pow(sin(PI * t), 2);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const double light = photolysis(t), *u = y;

    for (int c = 0; c < p->medium->transport.n; c++, u += SPECIES, f += SPECIES) {
        const double rate = titration * u[NO] * u[O3] - light * u[NO2];
        double moved[SPECIES];

        gather(p->medium, c, SPECIES, SPECIES, y, moved);
        f[NO] = moved[NO] - rate + emission * t * bump(p->medium->at[c], town, 0.15);
        f[O3] = moved[O3] - rate;
        f[NO2] = moved[NO2] + rate;
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double light = photolysis(t);

    for (int c = 0; c < p->medium->transport.n; c++, y += SPECIES) {
        const double gain[SPECIES] = {titration * y[O3], titration * y[NO], -light};
        const double loss[SPECIES] = {-gain[NO], -gain[O3], -gain[NO2]};

        for (int s = 0; s < SPECIES; s++)
            put_point_row(J, p->medium, c, SPECIES, s, 1, s == NO2 ? gain : loss);
    }
}

const problem_kind smog2d = {
    .name = "smog2d",
    .summary = "fast chemistry in a vortex, 2-D",
    .credit = "made for this collection",
    .species = SPECIES,
    .dimensions = 2,
    .grid = 190,
    .t_end = 1.2,
    .atol_ratio = 1,
    .build = build,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 7,
};
