#include "families.h"

const stress_family *const stress_families[] = {&stress_rectifier,     &stress_rectifier_dae,
                                                &stress_tracking,      &stress_uptake,
                                                &stress_uptake_offset, &stress_ignition,
                                                &stress_hill,          &stress_tank,
                                                &stress_contact,       &stress_limiter,
                                                &stress_table,         &stress_electrode,
                                                &stress_clutch,        &stress_surface,
                                                &stress_flux_limit,    &stress_dead_core,
                                                &stress_depletion,     &stress_creep,
                                                &stress_dosing,        &stress_melting,
                                                &stress_pipeline,      NULL};

/* Bisects log x, whose range of 69 shrinks to the rounding of x. */
double stress_decay_at(const stress_case *c, double (*time_of)(const stress_case *, double),
                       double start, double t)
{
    double low = 1e-30 * start, high = start;

    if (time_of(c, low) <= t)
        return low;
    for (int i = 0; i < 60; i++) {
        const double middle = sqrt(low * high);

        if (time_of(c, middle) > t)
            low = middle;
        else
            high = middle;
    }
    return high;
}

static double bystander_rate(int i)
{
    return -0.1 / i;
}

void stress_start_bystanders(stress_case *c)
{
    for (int i = 1; i < c->n; i++)
        c->y0[i] = 1;
}

void stress_bystanders_rhs(const stress_case *c, const double *y, double *f)
{
    for (int i = 1; i < c->n; i++)
        f[i] = bystander_rate(i) * y[i];
}

void stress_bystanders_jacobian(const stress_case *c, stress_row *J)
{
    for (int i = 1; i < c->n; i++)
        J[i][i] = bystander_rate(i);
}

void stress_bystanders_truth(const stress_case *c, double t, stress_truth *y)
{
    for (int i = 1; i < c->n; i++)
        y[i].value = exp(bystander_rate(i) * t);
}

void stress_row_rhs(const stress_case *c, stress_flux_law *law, const double *y, double *f)
{
    f[0] = 0;
    for (int i = 0; i + 1 < c->n; i++) {
        const double flow = law(c, y[i], y[i + 1]).flow;

        f[i] += flow;
        f[i + 1] = -flow;
    }
}

void stress_row_jacobian(const stress_case *c, stress_flux_law *law, const double *y, stress_row *J)
{
    for (int i = 0; i + 1 < c->n; i++) {
        const stress_flux flux = law(c, y[i], y[i + 1]);

        J[i][i] += flux.by_left;
        J[i][i + 1] += flux.by_right;
        J[i + 1][i] -= flux.by_left;
        J[i + 1][i + 1] -= flux.by_right;
    }
}

/* Each cell's phase is that of the one before, turned back by 3 / n. */
void stress_wave(const stress_case *c, double t, double *g, double *slope)
{
    const double turn_cos = cos(3.0 / c->n), turn_sin = sin(3.0 / c->n);
    double sine = sin(t) / 2, cosine = cos(t) / 2;

    for (int i = 0; i < c->n; i++) {
        g[i] = 1 + sine;
        slope[i] = cosine;
        cosine = cosine * turn_cos + sine * turn_sin;
        sine = sine * turn_cos - slope[i] * turn_sin;
    }
}
