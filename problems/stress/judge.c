/* Measures an answer against the truth, in tolerances. */
#include "stress.h"

#include <math.h>

static void follow_path(const stress_case *c, double t, stress_truth *truth)
{
    stress_row g, slope;

    c->family->path(c, t, g, slope);
    for (int i = 0; i < c->n; i++)
        if (c->index[i] == 1) /* no solver holds the others to the tolerance */
            truth[i].value = g[i];
}

void stress_find_truth(const stress_case *c, double t, stress_truth *truth)
{
    for (int i = 0; i < STRESS_MAX_UNKNOWNS; i++)
        truth[i] = (stress_truth){.value = NAN, .low = -INFINITY, .high = INFINITY};
    if (c->family->path)
        follow_path(c, t / c->time_unit, truth);
    else
        c->family->truth(c, t / c->time_unit, truth);
    for (int i = 0; i < c->n; i++) {
        truth[i].value *= c->state_unit;
        truth[i].amplitude *= c->state_unit;
        truth[i].low *= c->state_unit;
        truth[i].high *= c->state_unit;
    }
}

/* |y - target| / (rtol max(|target|, amplitude) + atol) */
static double distance(const stress_case *c, double y, double target, double amplitude)
{
    return fabs(y - target) / (c->rtol * fmax(fabs(target), amplitude) + c->atol);
}

static double component_error(const stress_case *c, const stress_truth *truth, double y)
{
    if (!isfinite(y))
        return INFINITY;

    const double outside = distance(c, y, fmin(fmax(y, truth->low), truth->high), 0);

    if (isnan(truth->value))
        return outside;
    return fmax(outside, distance(c, y, truth->value, truth->amplitude));
}

double stress_error(const stress_case *c, double t, const double *y, int *component)
{
    stress_truth truth[STRESS_MAX_UNKNOWNS];
    double worst = 0;

    stress_find_truth(c, t, truth);
    *component = 0;
    for (int i = 0; i < c->n; i++) {
        const double error = component_error(c, &truth[i], y[i]);

        if (error > worst) {
            worst = error;
            *component = i;
        }
    }
    return worst;
}
