/*
 * A spring of stiffness k pulls on a dashpot that obeys Eyring's law, sinh(y' / v) = -k (y - 1), so
 * the residual is exponential in y'. It is driven along the path y = 1 + sin(t) / 2.
 */
#include "families.h"

enum {
    SPEED,
    STIFFNESS,
    UNKNOWNS,
    END
};

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[UNKNOWNS];
    c->t_end = c->parameter[END];
}

static double law(const stress_case *c, int i, double y, double rate)
{
    (void)y;
    return i == 0 ? sinh(rate / c->parameter[SPEED]) : rate;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    f[0] = -c->parameter[SPEED] * asinh(c->parameter[STIFFNESS] * (y[0] - 1));
    stress_bystanders_rhs(c, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double k = c->parameter[STIFFNESS];

    (void)t;
    J[0][0] = -c->parameter[SPEED] * k / hypot(1, k * (y[0] - 1));
    stress_bystanders_jacobian(c, J);
}

const stress_family stress_creep = {
    .name = "creep",
    .algebraic = true,
    .rescaled = true,
    .parameters = {{"v", 0.02, 1, DRAW_LOG},
                   {"k", 1, 1e6, DRAW_LOG},
                   {"n", 1, 10, DRAW_COUNT},
                   {"end", 4, 20, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .law = law,
    .path = stress_wave,
};
