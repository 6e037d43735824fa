/*
 * An electrode is cycled with the current sin t: q' = i and 0 = i - sin t, for the charge q and the
 * potential v. Butler and Volmer's law is i = 2 i0 sinh((v - U) / b), with U = 1 + q / 10. At each
 * reversal v jumps, within a time of about i0.
 */
#include "families.h"

enum {
    EXCHANGE,
    TAFEL,
    END
};

static double rest_potential(double q)
{
    return 1 + q / 10;
}

/* (v - U) / b */
static double overpotential(const stress_case *c, const double *y)
{
    return (y[1] - rest_potential(y[0])) / c->parameter[TAFEL];
}

static void prepare(stress_case *c)
{
    c->n = 2;
    c->t_end = c->parameter[END];
    c->y0[0] = 1;
    c->y0[1] = rest_potential(1);
    c->algebraic[1] = true;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    f[0] = 2 * c->parameter[EXCHANGE] * sinh(overpotential(c, y));
    f[1] = f[0] - sin(t);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    J[0][1] = J[1][1] =
        2 * c->parameter[EXCHANGE] * cosh(overpotential(c, y)) / c->parameter[TAFEL];
    J[0][0] = J[1][0] = -J[0][1] / 10;
}

static void truth(const stress_case *c, double t, stress_truth *y)
{
    y[0].value = 2 - cos(t);
    y[1].value = rest_potential(y[0].value) +
                 c->parameter[TAFEL] * asinh(sin(t) / (2 * c->parameter[EXCHANGE]));
}

const stress_family stress_electrode = {
    .name = "electrode",
    .algebraic = true,
    .rescaled = true,
    .parameters = {{"i0", 1e-6, 0.1, DRAW_LOG},
                   {"b", 0.01, 0.06, DRAW_LOG},
                   {"end", 3, 20, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
