/* Van der Pol's oscillator in scaled form, with fast transitions near t = 0.807 and 1.614. */
#include "kinds.h"

static const double mu_squared = 1e6;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 2;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    f[0] = y[1];
    f[1] = mu_squared * ((1 - y[0] * y[0]) * y[1] - y[0]);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, 0, 0, 0);
    put(J, 0, 1, 1);
    put(J, 1, 0, mu_squared * (-2 * y[0] * y[1] - 1));
    put(J, 1, 1, mu_squared * (1 - y[0] * y[0]));
}

static const double reference[] = {0.1706167732170483e1, -0.8928097010247975e0};

const problem_kind vdpol = {
    .name = "vdpol",
    .summary = "van der Pol's oscillator",
    .credit = BARI,
    .species = 2,
    .t_end = 2,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 13.7,
};
