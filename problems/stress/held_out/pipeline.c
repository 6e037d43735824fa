/*
 * Heads along a row of pipes, each with the flow k d / (d^2 + e^2)^(1/4) for a drop d. Every other
 * node is a junction without storage. The path reverses the flow in one pipe after another.
 */
#include "problems/stress/families.h"

enum {
    CELLS,
    GAIN,
    LAMINAR,
    END
};

static stress_flux pipe_flow(const stress_case *c, double left, double right)
{
    const double d = right - left, square = d * d + c->parameter[LAMINAR] * c->parameter[LAMINAR];
    const double conductance = c->parameter[GAIN] / sqrt(sqrt(square));
    const double slope = conductance * (1 - d * d / (2 * square));

    return (stress_flux){conductance * d, -slope, slope};
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[CELLS];
    c->band = 1;
    c->t_end = c->parameter[END];
    for (int i = 1; i < c->n; i += 2)
        c->algebraic[i] = true;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    stress_row_rhs(c, pipe_flow, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    stress_row_jacobian(c, pipe_flow, y, J);
}

const stress_family stress_pipeline = {
    .name = "pipeline",
    .held_out = true,
    .algebraic = true,
    .rescaled = true,
    .parameters = {{"n", 20, 40, DRAW_COUNT},
                   {"k", 0.1, 100, DRAW_LOG},
                   {"e", 1e-5, 1e-2, DRAW_LOG},
                   {"end", 1, 5, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .path = stress_wave,
};
