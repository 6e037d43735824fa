/*
 * A cascade y_i' = y_(i-1) - y_i, whose middle member also represses itself through the Hill term
 * k / (1 + |y|^h). The path takes it back and forth through the switch at 1.
 */
#include "families.h"

enum {
    LENGTH,
    EXPONENT,
    GAIN,
    END
};

static double activity(const stress_case *c, double y)
{
    return 1 / (1 + pow(fabs(y), c->parameter[EXPONENT]));
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[LENGTH];
    c->t_end = c->parameter[END];
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    const int m = c->n / 2;

    (void)t;
    for (int i = 0; i < c->n; i++)
        f[i] = (i ? y[i - 1] : 0) - y[i];
    f[m] += c->parameter[GAIN] * activity(c, y[m]);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const int m = c->n / 2;
    const double s = activity(c, y[m]);

    (void)t;
    for (int i = 0; i < c->n; i++)
        J[i][i] = -1;
    for (int i = 1; i < c->n; i++)
        J[i][i - 1] = 1;
    if (y[m] != 0)
        J[m][m] -= c->parameter[GAIN] * c->parameter[EXPONENT] * s * (1 - s) / y[m];
}

const stress_family stress_hill = {
    .name = "hill",
    .rescaled = true,
    .parameters = {{"n", 3, 12, DRAW_WHOLE},
                   {"h", 4, 400, DRAW_LOG},
                   {"k", 1, 1e4, DRAW_LOG},
                   {"end", 3, 30, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .path = stress_wave,
};
