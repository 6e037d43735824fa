/*
 * Stefan's problem for the enthalpy, H_t = D T(H)_xx. T has the slope m while the material melts,
 * for H within L / 2 of 1, and the slope 1 elsewhere. The path moves the mushy zone along the row.
 */
#include "problems/stress/families.h"

enum {
    CELLS,
    DIFFUSION,
    MUSHY,
    LATENT,
    END
};

static double temperature(const stress_case *c, double H)
{
    const double half = c->parameter[LATENT] / 2, molten = fmax(-half, fmin(half, H - 1));

    return H - 1 - molten + c->parameter[MUSHY] * molten;
}

static double temperature_slope(const stress_case *c, double H)
{
    return fabs(H - 1) < c->parameter[LATENT] / 2 ? c->parameter[MUSHY] : 1;
}

static stress_flux conduction(const stress_case *c, double left, double right)
{
    const double conductance = c->parameter[DIFFUSION] * c->n * c->n;

    return (stress_flux){conductance * (temperature(c, right) - temperature(c, left)),
                         -conductance * temperature_slope(c, left),
                         conductance * temperature_slope(c, right)};
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[CELLS];
    c->band = 1;
    c->t_end = c->parameter[END];
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    stress_row_rhs(c, conduction, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    stress_row_jacobian(c, conduction, y, J);
}

const stress_family stress_melting = {
    .name = "melting",
    .held_out = true,
    .rescaled = true,
    .parameters = {{"n", 20, 50, DRAW_COUNT},
                   {"D", 1e-3, 1, DRAW_LOG},
                   {"m", 1e-6, 1e-2, DRAW_LOG},
                   {"L", 0.05, 0.8, DRAW_LOG},
                   {"end", 1, 5, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .path = stress_wave,
};
