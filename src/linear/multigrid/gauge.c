/* The power method on I - B A, for the cycle B, with A applied in double precision. */
#include "linear/multigrid/gauge.h"

#include "base/pages.h"
#include "model/probe.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Once no more than this is left of the error, no slow part of it can matter. */
static const double negligible_remainder = 0.03;

enum {
    MOST_CYCLES = 4
};

/* Nanoseconds for each unknown, besides the cycle. */
static const double measuring_cost = 20;

/* The size of the irregular part of a new error, beside its other two. */
static const double roughness = 0.5;

bool firk_gauge_init(firk_gauge *gauge, size_t n)
{
    gauge->error = firk_allocate_large(n * (3 * sizeof(double) + 2 * sizeof(float)));
    if (!gauge->error)
        return false;
    memset(gauge->error, 0, n * sizeof *gauge->error);
    gauge->of_J = gauge->error + n;
    gauge->tolerance = (float *)(gauge->of_J + n);
    gauge->motion = gauge->tolerance + n;
    gauge->of_M = (double *)(gauge->motion + n);
    return true;
}

void firk_gauge_free(firk_gauge *gauge)
{
    free(gauge->error);
    *gauge = (firk_gauge){0};
}

void firk_gauge_update(firk_gauge *gauge, const firk_space *space, const firk_point *point)
{
    const double *w = firk_array(space, point->weights, 0), *f = firk_array(space, point->f, 0);
    double least = DBL_MAX, most = 0, fastest = DBL_MIN;

    for (sunindextype i = 0; i < space->n; i++) {
        least = firk_min(w[i], least);
        most = firk_max(w[i], most);
        fastest = firk_max(fabs(f[i]) * w[i], fastest);
    }

    const double middle = sqrt(least) * sqrt(most), per_speed = 1 / fastest;

    gauge->unit = 1 / middle;
    for (sunindextype i = 0; i < space->n; i++) {
        gauge->tolerance[i] = (float)(middle / w[i]);
        gauge->motion[i] = (float)(f[i] * w[i] * per_speed);
    }
}

static double per_size(double squares, int n)
{
    return isnormal(squares) ? 1 / sqrt(squares / n) : 0;
}

/* Mixes the old error, the motion and noise. Returns the sum of squares, in tolerances. */
static double excite(firk_gauge *gauge, int n)
{
    double old = 0, motion = 0, squares = 0;

    for (int i = 0; i < n; i++) {
        const double e = gauge->error[i] / gauge->tolerance[i];

        old += e * e;
        motion += gauge->motion[i] * gauge->motion[i];
    }
    old = per_size(old, n);
    motion = per_size(motion, n);
    for (int i = 0; i < n; i++) {
        const double e = (old > 0 ? old * gauge->error[i] / gauge->tolerance[i] : 0) +
                         (motion > 0 ? motion * gauge->motion[i] : 0) +
                         roughness * (2 * firk_probe_scatter(i) - 2.5);

        gauge->error[i] = e * gauge->tolerance[i];
        squares += e * e;
    }
    return squares;
}

/* b = A error */
static void pose(const firk_gauge *gauge, const firk_hierarchy *hierarchy)
{
    const double *of_M = hierarchy->M ? gauge->of_M : gauge->error;
    const double per_M = 1 / hierarchy->M_unit, per_J = 1 / hierarchy->J_unit;
    const int *place = hierarchy->numbering.place;
    const firk_quad sigma = hierarchy->sigma;
    firk_quad *b = hierarchy->levels->b;

    firk_pattern_multiply(&hierarchy->pencil->pattern, hierarchy->pencil->J, gauge->of_J,
                          gauge->error);
    if (hierarchy->M)
        firk_pattern_multiply(hierarchy->M_pattern, hierarchy->M, gauge->of_M, gauge->error);
    for (int i = 0; i < hierarchy->levels->n; i++)
        b[place[i]] =
            (float)(per_M * of_M[i]) * sigma - (float)(per_J * gauge->of_J[i]) * FIRK_QUAD_ONE;
}

/* Goes on with what the worst shift left, as a real vector. Returns the sum of its squares. */
static double keep_worst(firk_gauge *gauge, const firk_hierarchy *hierarchy, double *kept)
{
    const int *place = hierarchy->numbering.place;
    const int n = hierarchy->levels->n;
    const firk_quad *x = hierarchy->levels->x;
    firk_quad sums = {0};
    int worst = 0;

    for (int i = 0; i < n; i++) {
        const firk_quad left =
            ((float)gauge->error[i] * FIRK_QUAD_ONE - x[place[i]]) * (1 / gauge->tolerance[i]);

        sums += left * left;
    }
    sums += FIRK_QUAD_SWAP(sums);
    for (int lane = 2; lane < 2 * FIRK_QUAD_SHIFTS; lane += 2)
        worst = sums[lane] > sums[worst] || isnan(sums[lane]) ? lane : worst;

    double squares = 0;

    for (int i = 0; i < n; i++) {
        const float *found = (const float *)&x[place[i]] + worst;
        const double e = gauge->error[i] -= found[0] + found[1];
        const double scaled = e / gauge->tolerance[i];

        squares += scaled * scaled;
    }
    *kept = squares;
    return sums[worst];
}

double firk_gauge_rate(firk_gauge *gauge, firk_hierarchy *hierarchy, int cycles)
{
    double before = excite(gauge, hierarchy->levels->n);
    double remainder = 1, ratio = 1, last = 1;

    for (int k = 0; k < MOST_CYCLES && remainder > negligible_remainder; k++) {
        double kept = 0;

        pose(gauge, hierarchy);
        firk_hierarchy_cycle(hierarchy, cycles);
        hierarchy->work += measuring_cost * hierarchy->levels->n;
        last = ratio;
        ratio = before > 0 ? sqrt(keep_worst(gauge, hierarchy, &kept) / before) : 0;
        if (!isfinite(ratio))
            return INFINITY;
        remainder *= ratio;
        before = kept;
    }
    if (remainder <= negligible_remainder)
        return ratio;
    /*
     * The iteration is far from normal, so one low ratio among high ones says little. And rounding
     * may turn a rough error into a far larger smooth one, which then falls as fast as any.
     */
    return firk_max(firk_max(ratio, sqrt(ratio * last)), pow(remainder, 1.0 / MOST_CYCLES));
}
