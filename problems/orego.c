/* The Oregonator, a model of the Belousov-Zhabotinskii reaction. */
#include "kinds.h"

static const double s = 77.27, q = 8.375e-6, w = 0.161;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 1;
    y[1] = 2;
    y[2] = 3;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    f[0] = s * (y[1] + y[0] * (1 - q * y[0] - y[1]));
    f[1] = (y[2] - (1 + y[0]) * y[1]) / s;
    f[2] = w * (y[0] - y[2]);
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, 0, 0, s * (1 - 2 * q * y[0] - y[1]));
    put(J, 0, 1, s * (1 - y[0]));
    put(J, 1, 0, -y[1] / s);
    put(J, 1, 1, -(1 + y[0]) / s);
    put(J, 1, 2, 1 / s);
    put(J, 2, 0, w);
    put(J, 2, 2, -w);
}

static const double reference[] = {0.1000814870318523e1, 0.1228178521549917e4,
                                   0.1320554942846706e3};

const problem_kind orego = {
    .name = "orego",
    .summary = "the Oregonator",
    .credit = BARI,
    .species = 3,
    .t_end = 360,
    .atol_ratio = 1e-6,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 12.9,
};
