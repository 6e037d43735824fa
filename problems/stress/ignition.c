/* A thermal explosion: u' = -u k(T) and T' = -q u', with Arrhenius's k = exp(E (1 - 1 / T)). */
#include "families.h"

enum {
    ACTIVATION,
    HEAT,
    END
};

static double rate(const stress_case *c, double T)
{
    return exp(c->parameter[ACTIVATION] * (1 - 1 / T));
}

static void prepare(stress_case *c)
{
    c->n = 2;
    c->t_end = c->parameter[END];
    c->y0[0] = c->y0[1] = 1;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    f[0] = -y[0] * rate(c, y[1]);
    f[1] = -c->parameter[HEAT] * f[0];
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    J[0][0] = -rate(c, y[1]);
    J[0][1] = y[0] * J[0][0] * c->parameter[ACTIVATION] / (y[1] * y[1]);
    J[1][0] = -c->parameter[HEAT] * J[0][0];
    J[1][1] = -c->parameter[HEAT] * J[0][1];
}

/*
 * The moment of ignition is too sensitive to judge, so there are only bounds. T = 1 + q (1 - u)
 * rises, and so does k: the fuel lasts longer if k is held over each quarter of the time.
 */
static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double q = c->parameter[HEAT];
    double most = 1;

    for (int quarter = 0; quarter < 4; quarter++)
        most *= exp(-t / 4 * rate(c, 1 + q * (1 - most)));
    y[0].low = 0;
    y[0].high = most;
    y[1].low = 1 + q * (1 - most);
    y[1].high = 1 + q;
}

const stress_family stress_ignition = {
    .name = "ignition",
    .rescaled = true,
    .parameters = {{"E", 5, 30, DRAW_UNIFORM},
                   {"q", 0.5, 3, DRAW_UNIFORM},
                   {"end", 0.3, 100, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
