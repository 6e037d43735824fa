/* y' = g' - k q(a (y - g)), with a rising q and q(0) = 0, follows g = sin t + 0.3 t. */
#include "families.h"

enum {
    SHAPE,
    SHARPNESS,
    GAIN,
    END
};

/* Returns q(x), and sets its derivative. */
static double feedback(const stress_case *c, double x, double *slope)
{
    switch ((int)c->parameter[SHAPE]) {
    case 0:
        *slope = exp(x);
        return *slope - 1;
    case 1:
        *slope = exp(-x);
        return 1 - *slope;
    case 2:
        *slope = cosh(x);
        return sinh(x);
    case 3:
        *slope = 1 - tanh(x) * tanh(x);
        return tanh(x);
    default:
        *slope = 1 + 5 * x * x * x * x;
        return x + x * x * x * x * x;
    }
}

static double target(double t)
{
    return sin(t) + 0.3 * t;
}

static void prepare(stress_case *c)
{
    c->n = 1;
    c->t_end = c->parameter[END];
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    const double a = c->parameter[SHARPNESS], k = c->parameter[GAIN];
    double slope;

    f[0] = cos(t) + 0.3 - k * feedback(c, a * (y[0] - target(t)), &slope);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double a = c->parameter[SHARPNESS], k = c->parameter[GAIN];
    double slope;

    feedback(c, a * (y[0] - target(t)), &slope);
    J[0][0] = -k * a * slope;
}

static void truth(const stress_case *c, double t, stress_truth *y)
{
    (void)c;
    y[0].value = target(t);
}

const stress_family stress_tracking = {
    .name = "tracking",
    .parameters = {{"q", 0, 4, DRAW_WHOLE},
                   {"a", 1, 1e3, DRAW_LOG},
                   {"k", 1, 1e6, DRAW_LOG},
                   {"end", 5, 100, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
