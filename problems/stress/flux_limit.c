/*
 * Flux-limited diffusion, u_t = (D u_x / sqrt(1 + (u_x / s)^2))_x. The path's gradient is of order
 * 1, so the flux is saturated but near the crest that travels along the row.
 */
#include "families.h"

enum {
    CELLS,
    DIFFUSION,
    KNEE,
    END
};

static stress_flux limited(const stress_case *c, double left, double right)
{
    const double x = (right - left) * c->n / c->parameter[KNEE], share = 1 / sqrt(1 + x * x);
    const double conductance = c->parameter[DIFFUSION] * c->n * c->n * share;
    const double slope = conductance * share * share;

    return (stress_flux){conductance * (right - left), -slope, slope};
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
    stress_row_rhs(c, limited, y, f);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    (void)t;
    stress_row_jacobian(c, limited, y, J);
}

const stress_family stress_flux_limit = {
    .name = "flux-limit",
    .rescaled = true,
    .parameters = {{"n", 20, 100, DRAW_COUNT},
                   {"D", 0.01, 100, DRAW_LOG},
                   {"s", 1e-3, 1, DRAW_LOG},
                   {"end", 1, 5, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .path = stress_wave,
};
