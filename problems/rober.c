/* Robertson's reaction of three species, whose sum stays 1. */
#include "kinds.h"

static const double k1 = 0.04, k2 = 3e7, k3 = 1e4;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 1;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    f[0] = -k1 * y[0] + k3 * y[1] * y[2];
    f[2] = k2 * y[1] * y[1];
    f[1] = -f[0] - f[2];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, 0, 0, -k1);
    put(J, 0, 1, k3 * y[2]);
    put(J, 0, 2, k3 * y[1]);
    put(J, 1, 0, k1);
    put(J, 1, 1, -k3 * y[2] - 2 * k2 * y[1]);
    put(J, 1, 2, -k3 * y[1]);
    put(J, 2, 1, 2 * k2 * y[1]);
    put(J, 2, 2, 0);
}

static const double reference[] = {0.2083340149701255e-7, 0.8333360770334713e-13,
                                   0.9999999791665050};

const problem_kind rober = {
    .name = "rober",
    .summary = "Robertson's reaction",
    .credit = BARI,
    .species = 3,
    .t_end = 1e11,
    .atol_ratio = 1e-6,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 13.9,
};
