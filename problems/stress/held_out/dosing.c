/*
 * A periodic infusion with saturable elimination: u' = R sin^2 t - u / (K + u), beside the amount
 * eliminated. With 1 < R < 2 the drug builds up and runs out again in each period.
 */
#include "problems/stress/families.h"

enum {
    DOSE,
    WIDTH,
    END
};

static const double pi = 3.14159265358979323846;

/* Keeps the lower bound clear of the solution, which it would touch as K goes to 0. */
static const double margin = 0.01;

static void prepare(stress_case *c)
{
    c->n = 2;
    c->t_end = c->parameter[END];
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    f[1] = y[0] / (c->parameter[WIDTH] + y[0]);
    f[0] = c->parameter[DOSE] * sin(t) * sin(t) - f[1];
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double K = c->parameter[WIDTH];

    (void)t;
    J[1][0] = K / ((K + y[0]) * (K + y[0]));
    J[0][0] = -J[1][0];
}

static double infused(const stress_case *c, double t)
{
    return c->parameter[DOSE] * (t / 2 - sin(2 * t) / 4);
}

/* The rate of elimination is below 1, so u holds at least the excess since infusion passed that. */
static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double first = asin(1 / sqrt(c->parameter[DOSE]));
    const double onset = t < first ? t : t - fmod(t - first, pi);

    y[0].low = fmax(0, infused(c, t) - infused(c, onset) - (t - onset) - margin);
    y[1].low = 0;
    y[0].high = y[1].high = infused(c, t) + margin;
}

const stress_family stress_dosing = {
    .name = "dosing",
    .held_out = true,
    .rescaled = true,
    .parameters = {{"R", 1.2, 1.9, DRAW_UNIFORM},
                   {"K", 10, 1e-2, DRAW_FROM_RTOL},
                   {"end", 4, 20, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
