/* A half-wave rectifier: a source a sin(1000 pi t) charges a loaded capacitor through a diode. */
#include "families.h"

enum {
    PEAK,
    CAPACITANCE,
    SERIES
};

static const double saturation = 1e-14, thermal = 0.026, load = 1000, duration = 0.0205;
static const double pi = 3.14159265358979323846;

static double source(const stress_case *c, double t)
{
    return c->parameter[PEAK] * sin(1000 * pi * t);
}

/* Shockley's law. */
static double current(double drop)
{
    return saturation * (exp(drop / thermal) - 1);
}

static double conductance(double drop)
{
    return saturation / thermal * exp(drop / thermal);
}

static void prepare(stress_case *c)
{
    c->n = 1;
    c->t_end = duration;
}

/* C v' = i(source - v) - v / R */
static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    f[0] = (current(source(c, t) - y[0]) - y[0] / load) / c->parameter[CAPACITANCE];
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    J[0][0] = -(conductance(source(c, t) - y[0]) + 1 / load) / c->parameter[CAPACITANCE];
}

/* Only the diode's reverse current takes v below 0. */
static void truth(const stress_case *c, double t, stress_truth *y)
{
    (void)t;
    y[0].low = -saturation * load;
    y[0].high = c->parameter[PEAK];
}

const stress_family stress_rectifier = {
    .name = "rectifier",
    .parameters = {{"a", 1, 300, DRAW_LOG}, {"C", 1e-9, 1e-4, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};

static void prepare_dae(stress_case *c)
{
    c->n = 2;
    c->t_end = duration;
    c->algebraic[1] = true;
}

/* With a resistor r before the diode's node w: C v' = i(w - v) - v / R, 0 = (source - w) / r - i.
 */
static void rhs_dae(const stress_case *c, double t, const double *y, double *f)
{
    const double i = current(y[1] - y[0]);

    f[0] = (i - y[0] / load) / c->parameter[CAPACITANCE];
    f[1] = (source(c, t) - y[1]) / c->parameter[SERIES] - i;
}

static void jacobian_dae(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double g = conductance(y[1] - y[0]);

    (void)t;
    J[0][0] = -(g + 1 / load) / c->parameter[CAPACITANCE];
    J[0][1] = g / c->parameter[CAPACITANCE];
    J[1][0] = g;
    J[1][1] = -1 / c->parameter[SERIES] - g;
}

static void truth_dae(const stress_case *c, double t, stress_truth *y)
{
    truth(c, t, y);
    y[1].low = -c->parameter[PEAK];
    y[1].high = c->parameter[PEAK];
}

const stress_family stress_rectifier_dae = {
    .name = "rectifier-dae",
    .algebraic = true,
    .parameters = {{"a", 1, 300, DRAW_LOG}, {"C", 1e-9, 1e-4, DRAW_LOG}, {"r", 0.1, 100, DRAW_LOG}},
    .prepare = prepare_dae,
    .rhs = rhs_dae,
    .jacobian = jacobian_dae,
    .truth = truth_dae,
};
