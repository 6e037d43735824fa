/*
 * A population that invades a stream, with a growth rate r_i of its own in each cell:
 *
 *     u' = d u_xx - v u_x + r u (1 - u),    u(0) = 1,    u_x(1) = 0.
 *
 * The cost is the integral of sum (u_i - 1/2)^2 / 2, and the parameters are the r_i.
 */
#include "kinds.h"

static const double diffusion = 1e-3, velocity = 0.05, inflow = 1, target = 0.5;

/* The weights of centred differences. */
typedef struct {
    double left, here, right;
} stencil;

static stencil stencil_of(const instance *p)
{
    const double N = (double)p->grid, d = diffusion * N * N, v = 0.5 * velocity * N;

    return (stencil){d + v, -2 * d, d - v};
}

static int parameter_count(const instance *p)
{
    return (int)p->grid;
}

static void nominal(const instance *p, double *r)
{
    for (sunindextype i = 0; i < p->n; i++)
        r[i] = 5 + sin(50 * (double)i / (double)p->n);
}

static void initial(const instance *p, double *y)
{
    for (sunindextype i = 0; i < p->n; i++)
        y[i] = 1 / (1 + exp(70 * ((double)i / (double)p->n - 0.1)));
}

static int rhs(const instance *p, double t, const double *restrict y, double *restrict f)
{
    const stencil w = stencil_of(p);
    const double *r = p->parameters;
    const sunindextype last = p->n - 1;

    (void)t;
    f[0] = w.left * inflow + w.right * y[1];
    for (sunindextype i = 1; i < last; i++)
        f[i] = w.left * y[i - 1] + w.right * y[i + 1];
    f[last] = w.left * y[last - 1] + w.right * y[last];
    for (sunindextype i = 0; i <= last; i++)
        f[i] += (w.here + r[i] * (1 - y[i])) * y[i];
    return 0;
}

static void jacobian(const instance *p, double t, const double *y, entries *J)
{
    const stencil w = stencil_of(p);
    const sunindextype last = p->n - 1;

    (void)t;
    for (sunindextype i = 0; i <= last; i++) {
        if (i > 0)
            put(J, i, i - 1, w.left);
        put(J, i, i, w.here + p->parameters[i] * (1 - 2 * y[i]) + (i == last ? w.right : 0));
        if (i < last)
            put(J, i, i + 1, w.right);
    }
}

static void add_cost(const instance *p, const double *y, double *restrict by_y)
{
    for (sunindextype i = 0; i < p->n; i++)
        by_y[i] += y[i] - target;
}

static void adjoint(const instance *p, const double *y, const double *lambda, double *restrict out)
{
    const stencil w = stencil_of(p);
    const double *r = p->parameters;
    const sunindextype last = p->n - 1;

    out[0] = w.left * lambda[1];
    for (sunindextype i = 1; i < last; i++)
        out[i] = w.right * lambda[i - 1] + w.left * lambda[i + 1];
    out[last] = w.right * (lambda[last - 1] + lambda[last]);
    for (sunindextype i = 0; i <= last; i++)
        out[i] = target - y[i] - out[i] - (w.here + r[i] * (1 - 2 * y[i])) * lambda[i];
}

static void product(const instance *p, const double *y, const double *lambda, double *restrict out)
{
    for (sunindextype i = 0; i < p->n; i++)
        out[i] = lambda[i] * y[i] * (1 - y[i]);
}

const problem_kind habitat1d = {
    .name = "habitat1d",
    .summary = "an invasion, and a gradient by 1000 rates",
    .credit = "Fisher's equation, with advection",
    .species = 1,
    .dimensions = 1,
    .grid = 1000,
    .t_end = 4,
    .atol_ratio = 1e-3,
    .initial = initial,
    .rhs = rhs,
    .jacobian = jacobian,
    .storage = STORAGE_BAND,
    .row_entries = 3,
    .derivatives = &(derivatives){parameter_count, nominal, .add_cost = add_cost,
                                  .adjoint = adjoint, .product = product},
};
