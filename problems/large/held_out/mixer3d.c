/*
 * Two reagents are fed into a square duct, side by side. A laminar flow with a swirl carries them
 * through the unit cube, with diffusivity 0.03, and they react:
 *
 *     A + B -> C at the rate 2000 [A] [B],    2 C -> nothing at 5 [C]^2.
 */
#include "problems/large/medium.h"

enum {
    A,
    B,
    C,
    SPECIES
};

static const double forming = 2000, decay = 5, feed = 40, nozzle_radius = 0.25;
static const position nozzle_a = {0.2, 0.35, 0.5}, nozzle_b = {0.2, 0.65, 0.5};

static double diffusivity(int axis, position at)
{
    (void)axis, (void)at;
    return 0.03;
}

static double flow(int axis, position at)
{
    if (axis == 0)
        return 32 * at.y * (1 - at.y) * at.z * (1 - at.z);
    return axis == 1 ? 2 * sin(PI * at.y) * cos(PI * at.z) : -2 * cos(PI * at.y) * sin(PI * at.z);
}

static medium *build(int N)
{
    return finite_volumes(3, N, diffusivity, flow);
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const double feed_a = feed * pow(sin(PI * t), 2), feed_b = feed * t * exp(-t), *u = y;

    for (int c = 0; c < p->medium->transport.n; c++, u += SPECIES, f += SPECIES) {
        const position at = p->medium->at[c];
        const double rate = forming * u[A] * u[B];
        double moved[SPECIES];

        gather(p->medium, c, SPECIES, SPECIES, y, moved);
        f[A] = moved[A] - rate + feed_a * bump(at, nozzle_a, nozzle_radius);
        f[B] = moved[B] - rate + feed_b * bump(at, nozzle_b, nozzle_radius);
        f[C] = moved[C] + rate - 2 * decay * u[C] * u[C];
    }
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)t;
    for (int c = 0; c < p->medium->transport.n; c++, y += SPECIES) {
        const double loss[SPECIES] = {-forming * y[B], -forming * y[A], 0};
        const double gain[SPECIES] = {-loss[A], -loss[B], -4 * decay * y[C]};

        for (int s = 0; s < SPECIES; s++)
            put_point_row(J, p->medium, c, SPECIES, s, 1, s == C ? gain : loss);
    }
}

const problem_kind mixer3d = {
    .name = "mixer3d",
    .summary = "two reagents in a swirling duct, 3-D; held out of tuning",
    .credit = "made for this collection",
    .species = SPECIES,
    .dimensions = 3,
    .grid = 33,
    .t_end = 1.5,
    .atol_ratio = 1,
    .build = build,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_SPARSE,
    .row_entries = 9,
};
