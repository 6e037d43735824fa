/*
 * An actuator with a rate limit catches up with a ramp: y' = k d, limited to [-1, 1], where
 * d = 2 + t / 2 - y. The other components are smooth.
 */
#include "families.h"

enum {
    SIZE,
    GAIN,
    END
};

static double ramp(double t)
{
    return 2 + t / 2;
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[SIZE];
    c->t_end = c->parameter[END];
    c->y0[0] = 1;
    stress_start_bystanders(c);
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    f[0] = fmax(-1, fmin(1, c->parameter[GAIN] * (ramp(t) - y[0])));
    stress_bystanders_rhs(c, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double k = c->parameter[GAIN];

    J[0][0] = fabs(k * (ramp(t) - y[0])) < 1 ? -k : 0;
    stress_bystanders_jacobian(c, J);
}

/* d = 1 - t / 2 until the limit is left at d = 1 / k, and then d' = 1 / 2 - k d. */
static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double k = c->parameter[GAIN], since = t - 2 * (1 - 1 / k);

    y[0].value = ramp(t) - (since < 0 ? 1 - t / 2 : (1 + exp(-k * since)) / (2 * k));
    stress_bystanders_truth(c, t, y);
}

const stress_family stress_limiter = {
    .name = "limiter",
    .rescaled = true,
    .parameters = {{"n", 1, 20, DRAW_COUNT}, {"k", 10, 1e6, DRAW_LOG}, {"end", 2.5, 100, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
