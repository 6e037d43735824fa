/*
 * Oxygen in closed tissue, u_t = D u_xx - (1 + x) u / (K + u) from u = 1. The cells run out one
 * after another, each in a layer of width K.
 */
#include "families.h"

enum {
    CELLS,
    DIFFUSION,
    WIDTH,
    END
};

static stress_flux conduction(const stress_case *c, double left, double right)
{
    const double conductance = c->parameter[DIFFUSION] * c->n * c->n;

    return (stress_flux){conductance * (right - left), -conductance, conductance};
}

static double demand(const stress_case *c, int i)
{
    return 1 + (i + 0.5) / c->n;
}

static void prepare(stress_case *c)
{
    c->n = (int)c->parameter[CELLS];
    c->band = 1;
    c->t_end = c->parameter[END];
    for (int i = 0; i < c->n; i++)
        c->y0[i] = 1;
}

static void rhs(const stress_case *c, double t, const double *y, double *f)
{
    (void)t;
    stress_row_rhs(c, conduction, y, f);
    for (int i = 0; i < c->n; i++)
        f[i] -= demand(c, i) * y[i] / (c->parameter[WIDTH] + y[i]);
}

static void jacobian(const stress_case *c, double t, const double *y, stress_row *J)
{
    const double K = c->parameter[WIDTH];

    (void)t;
    stress_row_jacobian(c, conduction, y, J);
    for (int i = 0; i < c->n; i++)
        J[i][i] -= demand(c, i) * K / ((K + y[i]) * (K + y[i]));
}

/* For u' = -u / (K + u). */
static double time_of(const stress_case *c, double u)
{
    return 1 - u - c->parameter[WIDTH] * log(u);
}

/* By the maximum principle, u lies between the uniform solutions for the demands 2 and 1. */
static void truth(const stress_case *c, double t, stress_truth *y)
{
    const double low = stress_decay_at(c, time_of, 1, 2 * t);
    const double high = stress_decay_at(c, time_of, 1, t);

    for (int i = 0; i < c->n; i++) {
        y[i].low = low;
        y[i].high = high;
    }
}

const stress_family stress_dead_core = {
    .name = "dead-core",
    .rescaled = true,
    .parameters = {{"n", 20, 30, DRAW_COUNT},
                   {"D", 0.01, 10, DRAW_LOG},
                   {"K", 10, 1e-2, DRAW_FROM_RTOL},
                   {"end", 1, 30, DRAW_LOG}},
    .prepare = prepare,
    .rhs = rhs,
    .jacobian = jacobian,
    .truth = truth,
};
