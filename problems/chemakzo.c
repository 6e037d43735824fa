/* Two species react under a steady feed of carbon dioxide. The last equation is algebraic. */
#include "kinds.h"

static const double k1 = 18.7, k2 = 0.58, k3 = 0.09, k4 = 0.42, K = 34.4;
static const double klA = 3.3, Ks = 115.83, pressure = 0.9, H = 737;

static void initial(const instance *p, double *y)
{
    (void)p;
    y[0] = 0.444;
    y[1] = 0.00123;
    y[3] = 0.007;
    y[5] = Ks * y[0] * y[3];
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    (void)p, (void)t;
    if (y[1] < 0)
        return 1;

    const double root = sqrt(y[1]);
    const double r1 = k1 * y[0] * y[0] * y[0] * y[0] * root;
    const double r2 = k2 * y[2] * y[3];
    const double r3 = k2 / K * y[0] * y[4];
    const double r4 = k3 * y[0] * y[3] * y[3];
    const double r5 = k4 * y[5] * y[5] * root;

    f[0] = -2 * r1 + r2 - r3 - r4;
    f[1] = -0.5 * r1 - r4 - 0.5 * r5 + klA * (pressure / H - y[1]);
    f[2] = r1 - r2 + r3;
    f[3] = -r2 + r3 - 2 * r4;
    f[4] = r2 - r3 + r5;
    f[5] = Ks * y[0] * y[3] - y[5];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double root = y[1] > 0 ? sqrt(y[1]) : 0, root_slope = y[1] > 0 ? 0.5 / root : 0;
    const double cube = y[0] * y[0] * y[0];
    /* ri_j is the derivative of the rate ri by y[j]. */
    const double r1_0 = 4 * k1 * cube * root, r1_1 = k1 * cube * y[0] * root_slope;
    const double r2_2 = k2 * y[3], r2_3 = k2 * y[2];
    const double r3_0 = k2 / K * y[4], r3_4 = k2 / K * y[0];
    const double r4_0 = k3 * y[3] * y[3], r4_3 = 2 * k3 * y[0] * y[3];
    const double r5_1 = k4 * y[5] * y[5] * root_slope, r5_5 = 2 * k4 * y[5] * root;

    (void)p, (void)t;
    put(J, 0, 0, -2 * r1_0 - r3_0 - r4_0);
    put(J, 0, 1, -2 * r1_1);
    put(J, 0, 2, r2_2);
    put(J, 0, 3, r2_3 - r4_3);
    put(J, 0, 4, -r3_4);
    put(J, 1, 0, -0.5 * r1_0 - r4_0);
    put(J, 1, 1, -0.5 * (r1_1 + r5_1) - klA);
    put(J, 1, 3, -r4_3);
    put(J, 1, 5, -0.5 * r5_5);
    put(J, 2, 0, r1_0 + r3_0);
    put(J, 2, 1, r1_1);
    put(J, 2, 2, -r2_2);
    put(J, 2, 3, -r2_3);
    put(J, 2, 4, r3_4);
    put(J, 3, 0, r3_0 - 2 * r4_0);
    put(J, 3, 2, -r2_2);
    put(J, 3, 3, -r2_3 - 2 * r4_3);
    put(J, 3, 4, r3_4);
    put(J, 4, 0, -r3_0);
    put(J, 4, 1, r5_1);
    put(J, 4, 2, r2_2);
    put(J, 4, 3, r2_3);
    put(J, 4, 4, -r3_4);
    put(J, 4, 5, r5_5);
    put(J, 5, 0, Ks * y[3]);
    put(J, 5, 3, Ks * y[0]);
    put(J, 5, 5, -1);
}

static void mass(const instance *p, entries *M)
{
    for (sunindextype i = 0; i < p->n; i++)
        put(M, i, i, i < 5);
}

static const double reference[] = {0.1150794920661702e+0, 0.1203831471567715e-2,
                                   0.1611562887407974e+0, 0.3656156421249283e-3,
                                   0.1708010885264404e-1, 0.4873531310307455e-2};

const problem_kind chemakzo = {
    .name = "chemakzo",
    .summary = "a reaction fed with gas, index 1",
    .credit = BARI,
    .species = 6,
    .t_end = 180,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .mass = mass,
    .algebraic = true,
    .reference = reference,
    .reference_digits = 15.6,
};
