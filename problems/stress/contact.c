/*
 * A body sinks through a viscous fluid onto an elastic floor at height L, which it meets at t = 1:
 * y' = -1 + (p / w)^2, where p = max(0, L - y). The other components are smooth.
 */
#include "families.h"

enum {
    SIZE,
    DEPTH,
    FLOOR,
    END
};

/* p / w */
static double compression(const stress_case *c, double y)
{
    return fmax(0, c->parameter[FLOOR] - y) / c->parameter[DEPTH];
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[SIZE];
    c->t_end = c->parameter[END];
    c->y0[0] = c->parameter[FLOOR] + 1;
    stress_start_bystanders(c);
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    f[0] = compression(c, y[0]) * compression(c, y[0]) - 1;
    stress_bystanders_rhs(c, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    J[0][0] = -2 * compression(c, y[0]) / c->parameter[DEPTH];
    stress_bystanders_jacobian(c, J);
}

static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double w = c->parameter[DEPTH];

    y[0].value = c->parameter[FLOOR] - (t < 1 ? t - 1 : w * tanh((t - 1) / w));
    stress_bystanders_truth(c, t, y);
}

const stress_family stress_contact = {
    .name = "contact",
    .rescaled = true,
    .parameters = {{"n", 1, 20, DRAW_COUNT},
                   {"w", 1e-7, 1e-2, DRAW_LOG},
                   {"L", 0.1, 10, DRAW_LOG},
                   {"end", 1.5, 100, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
