/*
 * A capacitor discharges through a resistor, C(v) v' = -k v, and C falls by the factor d within a
 * width w of v = 1. It is driven along the path v = 1 + sin(t) / 2, beside smooth bystanders that
 * are too.
 */
#include "families.h"

enum {
    DROP,
    WIDTH,
    CONDUCTANCE,
    UNKNOWNS,
    END
};

static double blend(const stress_case *c, double v)
{
    return (1 - tanh((v - 1) / c->parameter[WIDTH])) / 2;
}

static double capacitance(const stress_case *c, double v)
{
    return 1 / c->parameter[DROP] + blend(c, v);
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[UNKNOWNS];
    c->t_end = c->parameter[END];
}

static double law(const stress_case *c, int i, double y, double rate)
{
    return i == 0 ? capacitance(c, y) * rate : rate;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    f[0] = -c->parameter[CONDUCTANCE] * y[0] / capacitance(c, y[0]);
    stress_bystanders_rhs(c, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double C = capacitance(c, y[0]), share = blend(c, y[0]);
    const double fall = 2 * share * (1 - share) / c->parameter[WIDTH];

    (void)t;
    J[0][0] = -c->parameter[CONDUCTANCE] * (1 + y[0] * fall / C) / C;
    stress_bystanders_jacobian(c, J);
}

const stress_family stress_depletion = {
    .name = "depletion",
    .algebraic = true,
    .rescaled = true,
    .parameters = {{"d", 10, 1e5, DRAW_LOG},
                   {"w", 1e-3, 0.3, DRAW_LOG},
                   {"k", 0.01, 10, DRAW_LOG},
                   {"n", 1, 10, DRAW_COUNT},
                   {"end", 4, 20, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .law = law,
    .path = stress_wave,
};
