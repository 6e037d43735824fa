/*
 * A shaft with a prescribed speed u drives another, of speed v, through dry friction
 * F = k tanh(a (u - v)): u' = z - F, v' = F - v, 0 = u - u(t). The torque z has index 2. Along the
 * path the slip changes its sign again and again.
 */
#include "families.h"

enum {
    SHARPNESS,
    FRICTION,
    END
};

static void prepare(stress_case *c)
{
    c->n = 3;
    c->t_end = c->parameter[END];
    c->algebraic[2] = true;
    c->index[2] = 2;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    const double F = c->parameter[FRICTION] * tanh(c->parameter[SHARPNESS] * (y[0] - y[1]));

    (void)t;
    f[0] = y[2] - F;
    f[1] = F - y[1];
    f[2] = y[0];
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double a = c->parameter[SHARPNESS], s = tanh(a * (y[0] - y[1]));
    const double grip = c->parameter[FRICTION] * a * (1 - s * s);

    (void)t;
    J[0][0] = -grip;
    J[0][1] = J[1][0] = grip;
    J[1][1] = -grip - 1;
    J[0][2] = J[2][0] = 1;
}

const stress_family stress_clutch = {
    .name = "clutch",
    .algebraic = true,
    .rescaled = true,
    .parameters = {{"a", 1, 1e4, DRAW_LOG}, {"k", 0.1, 100, DRAW_LOG}, {"end", 3, 30, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .path = stress_wave,
};
