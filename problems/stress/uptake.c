/*
 * Monod's growth: y' = -x s / (K + s) and x' = -a y', where s = y - L. The uptake stops in a layer
 * of width K above L, and beyond the pole at s = -K it is as fast as before the layer.
 */
#include "families.h"

enum {
    BIOMASS,
    YIELD,
    WIDTH,
    END,
    LEVEL /* 0 in the family that does not draw it */
};

static void prepare(stress_case *c)
{
    c->n = 2;
    c->t_end = c->parameter[END];
    c->y0[0] = 1;
    c->y0[1] = c->parameter[BIOMASS];
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    const double s = y[0] - c->parameter[LEVEL];

    (void)t;
    f[0] = -y[1] * s / (c->parameter[WIDTH] + s);
    f[1] = -c->parameter[YIELD] * f[0];
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double s = y[0] - c->parameter[LEVEL], K = c->parameter[WIDTH];

    (void)t;
    J[0][0] = -y[1] * K / ((K + s) * (K + s));
    J[0][1] = -s / (K + s);
    J[1][0] = -c->parameter[YIELD] * J[0][0];
    J[1][1] = -c->parameter[YIELD] * J[0][1];
}

/* x + a s is constant. */
static double biomass(const stress_case *c, double s)
{
    return c->parameter[BIOMASS] + c->parameter[YIELD] * (1 - c->parameter[LEVEL] - s);
}

/* t = (1 / a + K / X) log(x / x0) - K / X log(s / s0), where X is the final x. */
static double time_of(const stress_case *c, double s)
{
    const double tail = c->parameter[WIDTH] / biomass(c, 0);

    return (1 / c->parameter[YIELD] + tail) * log(biomass(c, s) / c->parameter[BIOMASS]) -
           tail * log(s / (1 - c->parameter[LEVEL]));
}

/* Errors made while y is near 1 stay until the layer. */
static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double L = c->parameter[LEVEL], s = stress_decay_at(c, time_of, 1 - L, t);

    y[0] = (stress_truth){.value = L + s, .amplitude = 1, .low = L, .high = 1};
    y[1].value = biomass(c, s);
}

const stress_family stress_uptake = {
    .name = "uptake",
    .parameters = {{"x0", 0.1, 1, DRAW_LOG},
                   {"a", 0.1, 10, DRAW_LOG},
                   {"K", 1, 1e-2, DRAW_FROM_RTOL},
                   {"end", 10, 1000, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};

const stress_family stress_uptake_offset = {
    .name = "uptake-offset",
    .parameters = {{"x0", 0.1, 1, DRAW_LOG},
                   {"a", 0.1, 10, DRAW_LOG},
                   {"K", 1, 1e-2, DRAW_FROM_RTOL},
                   {"end", 10, 1000, DRAW_LOG},
                   {"L", 0.01, 0.5, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
