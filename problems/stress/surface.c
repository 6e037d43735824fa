/*
 * Heat conduction, u_t = D u_xx, whose first cell alone is sharp: it loses k exp(a (u - 1.5)) / a
 * by evaporation. Along the path the derivative of that swings between k exp(-a) and k.
 */
#include "families.h"

enum {
    CELLS,
    DIFFUSION,
    SHARPNESS,
    GAIN,
    END
};

static stress_flux conduction(const stress_case *c, double left, double right)
{
    const double conductance = c->parameter[DIFFUSION] * c->n * c->n;

    return (stress_flux){conductance * (right - left), -conductance, conductance};
}

static double loss_slope(const stress_case *c, double u)
{
    return c->parameter[GAIN] * exp(c->parameter[SHARPNESS] * (u - 1.5));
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
    f[0] -= loss_slope(c, y[0]) / c->parameter[SHARPNESS];
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    stress_row_jacobian(c, conduction, y, J);
    J[0][0] -= loss_slope(c, y[0]);
}

const stress_family stress_surface = {
    .name = "surface",
    .rescaled = true,
    .parameters = {{"n", 20, 100, DRAW_COUNT},
                   {"D", 1e-3, 1, DRAW_LOG},
                   {"a", 5, 500, DRAW_LOG},
                   {"k", 1, 1e8, DRAW_LOG},
                   {"end", 2, 10, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .path = stress_wave,
};
