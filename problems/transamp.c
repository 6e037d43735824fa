/* A two-stage transistor amplifier. The unknowns are node voltages, and M has rank 5. */
#include "kinds.h"

static const double Ub = 6, UF = 0.026, alpha = 0.99, beta = 1e-6, R0 = 1000, R = 9000;
static const double C1 = 1e-6, C2 = 2e-6, C3 = 3e-6, C4 = 4e-6, C5 = 5e-6;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[1] = y[2] = y[4] = y[5] = Ub / 2;
    y[3] = y[6] = Ub;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const double x1 = (y[1] - y[2]) / UF, x2 = (y[4] - y[5]) / UF;

    (void)p;
    if (x1 > MAX_EXPONENT || x2 > MAX_EXPONENT)
        return 1;

    const double g1 = beta * (exp(x1) - 1), g2 = beta * (exp(x2) - 1);

    f[0] = (y[0] - 0.1 * sin(200 * PI * t)) / R0;
    f[1] = (2 * y[1] - Ub) / R + (1 - alpha) * g1;
    f[2] = y[2] / R - g1;
    f[3] = (y[3] - Ub) / R + alpha * g1;
    f[4] = (2 * y[4] - Ub) / R + (1 - alpha) * g2;
    f[5] = y[5] / R - g2;
    f[6] = (y[6] - Ub) / R + alpha * g2;
    f[7] = y[7] / R;
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double d1 = beta / UF * exp(fmin((y[1] - y[2]) / UF, MAX_EXPONENT));
    const double d2 = beta / UF * exp(fmin((y[4] - y[5]) / UF, MAX_EXPONENT));

    (void)p, (void)t;
    put(J, 0, 0, 1 / R0);
    put(J, 0, 1, 0);
    put(J, 1, 0, 0);
    put(J, 1, 1, 2 / R + (1 - alpha) * d1);
    put(J, 1, 2, -(1 - alpha) * d1);
    put(J, 2, 1, -d1);
    put(J, 2, 2, 1 / R + d1);
    put(J, 3, 1, alpha * d1);
    put(J, 3, 2, -alpha * d1);
    put(J, 3, 3, 1 / R);
    put(J, 3, 4, 0);
    put(J, 4, 3, 0);
    put(J, 4, 4, 2 / R + (1 - alpha) * d2);
    put(J, 4, 5, -(1 - alpha) * d2);
    put(J, 5, 4, -d2);
    put(J, 5, 5, 1 / R + d2);
    put(J, 6, 4, alpha * d2);
    put(J, 6, 5, -alpha * d2);
    put(J, 6, 6, 1 / R);
    put(J, 6, 7, 0);
    put(J, 7, 6, 0);
    put(J, 7, 7, 1 / R);
}

/* A capacitor between nodes i and i + 1. */
static void put_capacitor(entries *M, sunindextype i, double capacity)
{
    put(M, i, i, -capacity);
    put(M, i, i + 1, capacity);
    put(M, i + 1, i, capacity);
    put(M, i + 1, i + 1, -capacity);
}

static void mass(const instance *p, entries *M)
{
    (void)p;
    put_capacitor(M, 0, C1);
    put(M, 2, 2, -C2);
    put_capacitor(M, 3, C3);
    put(M, 5, 5, -C4);
    put_capacitor(M, 6, C5);
}

static const double reference[] = {
    -0.5562145012262709e-2, 0.3006522471903042e+1, 0.2849958788608128e+1, 0.2926422536206241e+1,
    0.2704617865010554e+1,  0.2761837778393145e+1, 0.4770927631616772e+1, 0.1236995868091548e+1};

const problem_kind transamp = {
    .name = "transamp",
    .summary = "a transistor amplifier, index 1",
    .credit = BARI,
    .species = 8,
    .t_end = 0.2,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .mass = mass,
    .algebraic = true,
    .reference = reference,
    .reference_digits = 14.2,
};
