/*
 * A ring modulator: seven voltages, then eight currents. Four of the voltages carry a fast, weakly
 * damped oscillation, so every solver needs many steps.
 */
#include "kinds.h"

static const double C = 1.6e-8, Cs = 2e-12, Cp = 1e-8;
static const double Lh = 4.45, Ls1 = 2e-3, Ls2 = 5e-4, Ls3 = 5e-4;
static const double R = 25000, Rp = 50, Ri = 50, Rc = 600, Rg1 = 36.3, Rg2 = 17.3, Rg3 = 17.3;

/* A diode at voltage U carries saturation (exp(delta U) - 1). */
static const double saturation = 40.67286402e-9, delta = 17.7493332;

/* e = saturation exp(delta U) for the four diodes. Returns false if one is out of range. */
static bool diodes(double t, const double *y, double *e)
{
    const double carrier = 2 * sin(20000 * PI * t);
    const double U[] = {y[2] - y[4] - y[6] - carrier, -y[3] + y[5] - y[6] - carrier,
                        y[3] + y[4] + y[6] + carrier, -y[2] - y[5] + y[6] + carrier};
    bool in_range = true;

    for (int i = 0; i < 4; i++) {
        const bool small = delta * U[i] <= MAX_EXPONENT;

        e[i] = saturation * exp(small ? delta * U[i] : MAX_EXPONENT);
        in_range &= small;
    }
    return in_range;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    double e[4]; /* the currents occur in differences, where their constant parts cancel */

    (void)p;
    if (!diodes(t, y, e))
        return 1;
    f[0] = (y[7] - 0.5 * y[9] + 0.5 * y[10] + y[13] - y[0] / R) / C;
    f[1] = (y[8] - 0.5 * y[11] + 0.5 * y[12] + y[14] - y[1] / R) / C;
    f[2] = (y[9] + (e[3] - e[0])) / Cs;
    f[3] = (-y[10] + (e[1] - e[2])) / Cs;
    f[4] = (y[11] + (e[0] - e[2])) / Cs;
    f[5] = (-y[12] + (e[3] - e[1])) / Cs;
    f[6] = (-y[6] / Rp + (e[0] - e[2]) + (e[1] - e[3])) / Cp;
    f[7] = -y[0] / Lh;
    f[8] = -y[1] / Lh;
    f[9] = (0.5 * y[0] - y[2] - Rg2 * y[9]) / Ls2;
    f[10] = (-0.5 * y[0] + y[3] - Rg3 * y[10]) / Ls3;
    f[11] = (0.5 * y[1] - y[4] - Rg2 * y[11]) / Ls2;
    f[12] = (-0.5 * y[1] + y[5] - Rg3 * y[12]) / Ls3;
    f[13] = (-y[0] + 0.5 * sin(2000 * PI * t) - (Ri + Rg1) * y[13]) / Ls1;
    f[14] = (-y[1] - (Rc + Rg1) * y[14]) / Ls1;
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double s = delta / Cs, c = delta / Cp;
    double e[4];

    (void)p;
    diodes(t, y, e);
    put(J, 0, 0, -1 / (R * C));
    put(J, 0, 7, 1 / C);
    put(J, 0, 9, -0.5 / C);
    put(J, 0, 10, 0.5 / C);
    put(J, 0, 13, 1 / C);
    put(J, 1, 1, -1 / (R * C));
    put(J, 1, 8, 1 / C);
    put(J, 1, 11, -0.5 / C);
    put(J, 1, 12, 0.5 / C);
    put(J, 1, 14, 1 / C);
    put(J, 2, 2, -s * (e[0] + e[3]));
    put(J, 2, 4, s * e[0]);
    put(J, 2, 5, -s * e[3]);
    put(J, 2, 6, s * (e[0] + e[3]));
    put(J, 2, 9, 1 / Cs);
    put(J, 3, 3, -s * (e[1] + e[2]));
    put(J, 3, 4, -s * e[2]);
    put(J, 3, 5, s * e[1]);
    put(J, 3, 6, -s * (e[1] + e[2]));
    put(J, 3, 10, -1 / Cs);
    put(J, 4, 2, s * e[0]);
    put(J, 4, 3, -s * e[2]);
    put(J, 4, 4, -s * (e[0] + e[2]));
    put(J, 4, 6, -s * (e[0] + e[2]));
    put(J, 4, 11, 1 / Cs);
    put(J, 5, 2, -s * e[3]);
    put(J, 5, 3, s * e[1]);
    put(J, 5, 5, -s * (e[1] + e[3]));
    put(J, 5, 6, s * (e[1] + e[3]));
    put(J, 5, 12, -1 / Cs);
    put(J, 6, 2, c * (e[0] + e[3]));
    put(J, 6, 3, -c * (e[1] + e[2]));
    put(J, 6, 4, -c * (e[0] + e[2]));
    put(J, 6, 5, c * (e[1] + e[3]));
    put(J, 6, 6, -1 / (Rp * Cp) - c * (e[0] + e[1] + e[2] + e[3]));
    put(J, 7, 0, -1 / Lh);
    put(J, 7, 7, 0);
    put(J, 8, 1, -1 / Lh);
    put(J, 8, 8, 0);
    put(J, 9, 0, 0.5 / Ls2);
    put(J, 9, 2, -1 / Ls2);
    put(J, 9, 9, -Rg2 / Ls2);
    put(J, 10, 0, -0.5 / Ls3);
    put(J, 10, 3, 1 / Ls3);
    put(J, 10, 10, -Rg3 / Ls3);
    put(J, 11, 1, 0.5 / Ls2);
    put(J, 11, 4, -1 / Ls2);
    put(J, 11, 11, -Rg2 / Ls2);
    put(J, 12, 1, -0.5 / Ls3);
    put(J, 12, 5, 1 / Ls3);
    put(J, 12, 12, -Rg3 / Ls3);
    put(J, 13, 0, -1 / Ls1);
    put(J, 13, 13, -(Ri + Rg1) / Ls1);
    put(J, 14, 1, -1 / Ls1);
    put(J, 14, 14, -(Rc + Rg1) / Ls1);
}

static const double reference[] = {
    -0.2339057358486745e-1, -0.7367485485540825e-2, 0.2582956709291169e+0, -0.4064465721283450e+0,
    -0.4039455665149794e+0, 0.2607966765422943e+0,  0.1106761861269975e+0, 0.2939904342435596e-6,
    -0.2840029933642329e-7, 0.7267198267264553e-3,  0.7929487196960840e-3, -0.7255283495698965e-3,
    -0.7941401968526521e-3, 0.7088495416976114e-4,  0.2390059075236570e-4};

const problem_kind ringmod = {
    .name = "ringmod",
    .summary = "a ring modulator circuit",
    .credit = BARI,
    .species = 15,
    .t_end = 1e-3,
    .atol_ratio = 1,
    .rhs = rhs,
    .jacobian = jacobian,
    .reference = reference,
    .reference_digits = 8.7,
};
