/*
 * A badly scaled model of pyrolysis. The solution keeps y[1] - y[2] - y[3] = 0, and an early
 * rounding error in that relation outweighs the end values: double precision holds 2 to 4 of their
 * digits.
 */
#include "kinds.h"

static const double A = 7.89e-10, B = 1.1e7, C = 1.13e3, D = 1.13e9;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 1.76e-3;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    f[0] = -A * y[0] - B * y[0] * y[2];
    f[1] = A * y[0] - D * y[1] * y[2];
    f[3] = B * y[0] * y[2] - C * y[3];
    f[2] = f[1] - f[3];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    (void)p, (void)t;
    put(J, 0, 0, -A - B * y[2]);
    put(J, 0, 2, -B * y[0]);
    put(J, 1, 0, A);
    put(J, 1, 1, -D * y[2]);
    put(J, 1, 2, -D * y[1]);
    put(J, 2, 0, A - B * y[2]);
    put(J, 2, 1, -D * y[2]);
    put(J, 2, 2, -D * y[1] - B * y[0]);
    put(J, 2, 3, C);
    put(J, 3, 0, B * y[2]);
    put(J, 3, 2, B * y[0]);
    put(J, 3, 3, -C);
}

static const double reference[] = {0, 8.8612334976263783420e-23, 8.8612334976263783421e-23, 0};

const problem_kind e5 = {
    .name = "e5",
    .summary = "badly scaled pyrolysis",
    .credit = GENEVA,
    .species = 4,
    .t_end = 1e13,
    .atol_ratio = 1e-24,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .fixed_atol = 1.7e-24,
    .reference = reference,
    .reference_digits = 3.8,
};
