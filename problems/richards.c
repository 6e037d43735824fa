/*
 * Water soaks into 40 cm of dry sand. Richards' equation for the pressure head h in cm, with z
 * upward, is
 *
 *     C(h) h' = d/dz (K(h) (dh/dz + 1)),
 *
 * where C is the derivative of the water content 0.075 + 0.212 a / (a + |h|^b), and
 * K = 0.00944 cm/s A / (A + |h|^c). The head starts at -61.5, and is held at -20.7 on top.
 */
#include "kinds.h"

static const double a = 1.611e6, b = 3.96, A = 1.175e6, c = 4.74;
static const double porosity = 0.212, saturated_conductivity = 0.00944;
static const double depth = 40, dry = -61.5, wet = -20.7;

/* A function of h, and its derivative. */
typedef struct {
    double value, slope;
} curve;

static curve capacity(double h)
{
    const double power = pow(-h, b),
                 value = porosity * a * b * power / (-h * (a + power) * (a + power));

    return (curve){value, value * (b - 1 - 2 * b * power / (a + power)) / h};
}

static curve conductivity(double h)
{
    const double power = pow(-h, c), value = saturated_conductivity * A / (A + power);

    return (curve){value, -value * c * power / ((A + power) * h)};
}

static void initial(const instance *p, double *y)
{
    for (sunindextype i = 0; i < p->n; i++)
        y[i] = dry;
}

static double head(const instance *p, const double *y, sunindextype i)
{
    return i < 0 ? dry : i < p->n ? y[i] : wet;
}

/* The right side of the equation. The laws hold for unsaturated sand only. */
static int inflows(const instance *p, const double *y, double *f)
{
    const double dz = depth / (double)(p->n + 1);
    double K_below = conductivity(dry).value, flux_below = 0;

    for (sunindextype i = 0; i <= p->n; i++) {
        const double h = head(p, y, i);

        if (h >= 0)
            return 1;

        const double K = conductivity(h).value;
        const double flux = (K + K_below) / 2 * ((h - head(p, y, i - 1)) / dz + 1);

        if (i > 0)
            f[i - 1] = (flux - flux_below) / dz;
        K_below = K;
        flux_below = flux;
    }
    return 0;
}

static int residual(const instance *p, double t, const double *y, const double *yp,
                    double *restrict r)
{
    const int code = inflows(p, y, r);

    (void)t;
    for (sunindextype i = 0; code == 0 && i < p->n; i++)
        r[i] -= capacity(y[i]).value * yp[i];
    return code;
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const int code = inflows(p, y, f);

    (void)t;
    for (sunindextype i = 0; code == 0 && i < p->n; i++)
        f[i] /= capacity(y[i]).value;
    return code;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const double dz = depth / (double)(p->n + 1);

    (void)t;
    for (sunindextype i = 0; i < p->n; i++) {
        const double below = head(p, y, i - 1), above = head(p, y, i + 1);
        const curve C = capacity(y[i]), K = conductivity(y[i]);
        const curve K_below = conductivity(below), K_above = conductivity(above);
        const double low = (K.value + K_below.value) / 2, high = (K.value + K_above.value) / 2;
        const double fall_low = (y[i] - below) / dz + 1, fall_high = (above - y[i]) / dz + 1;
        const double scale = 1 / (dz * C.value), net = high * fall_high - low * fall_low;

        if (i > 0)
            put(J, i, i - 1, scale * (low / dz - K_below.slope / 2 * fall_low));
        put(J, i, i,
            scale * (K.slope / 2 * (fall_high - fall_low) - (high + low) / dz -
                     net * C.slope / C.value));
        if (i + 1 < p->n)
            put(J, i, i + 1, scale * (high / dz + K_above.slope / 2 * fall_high));
    }
}

const problem_kind richards = {
    .name = "richards",
    .summary = "infiltration into sand; a residual",
    .credit = "Haverkamp's sand (1977), in the column of Celia's test",
    .species = 1,
    .dimensions = 1,
    .grid = 199,
    .t_end = 360,
    .atol_ratio = 1,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_BAND,
    .row_entries = 3,
    .mass = unit_mass,
    .residual = residual,
};
