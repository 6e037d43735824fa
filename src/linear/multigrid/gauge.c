/* The power method on I - B A, for the cycle B, with A applied in double precision. */
#include "linear/multigrid/gauge.h"

#include "base/pages.h"
#include "model/probe.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Once no more than this is left of the error, no slow part of it can matter. */
static const double negligible_remainder = 0.03;

enum {
    MOST_CYCLES = 4
};

/* Nanoseconds for each unknown, besides the cycle. */
static const double measuring_cost = 10;

/* The size of the irregular part of a new error, beside its other two. */
static const double roughness = 0.5;

bool firk_gauge_init(firk_gauge *gauge, size_t n)
{
    gauge->error = firk_allocate_zeros(n, sizeof(double) + 2 * sizeof(float));
    if (!gauge->error)
        return false;
    gauge->weight = (float *)(gauge->error + n);
    gauge->motion = gauge->weight + n;
    return true;
}

void firk_gauge_free(firk_gauge *gauge)
{
    free(gauge->error);
    *gauge = (firk_gauge){0};
}

void firk_gauge_update(firk_gauge *gauge, const firk_hierarchy *hierarchy, const firk_point *point)
{
    const firk_space *space = &hierarchy->model->space;
    const int *place = hierarchy->numbering.place;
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
        gauge->weight[place[i]] = (float)(w[i] * gauge->unit);
        gauge->motion[place[i]] = (float)(f[i] * w[i] * per_speed);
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
        const double e = gauge->error[i] * gauge->weight[i];

        old += e * e;
        motion += gauge->motion[i] * gauge->motion[i];
    }
    old = per_size(old, n);
    motion = per_size(motion, n);
    for (int i = 0; i < n; i++) {
        const double e = (old > 0 ? old * gauge->error[i] * gauge->weight[i] : 0) +
                         (motion > 0 ? motion * gauge->motion[i] : 0) +
                         roughness * (2 * firk_probe_scatter(i) - 2.5);

        gauge->error[i] = e / gauge->weight[i];
        squares += e * e;
    }
    return squares;
}

typedef struct {
    firk_gauge gauge;
    const firk_hierarchy *hierarchy;
    firk_quad *b;
    firk_quad left[2]; /* in each half, the sums of squares of what a cycle left in each lane */
    int worst;         /* the lane of the shift that left most */
    double kept[2];    /* and those sums for the error that is kept */
} trial;

/* Row i of J or M, as the pencil has it, times the error. */
FIRK_INLINE double row_times_error(const trial *t, const firk_level *level, const double *values,
                                   int i)
{
    const int *source = t->hierarchy->source, own = i - i % level->species;
    const int *within = source + level->start[level->n] + (size_t)i * (size_t)level->species;
    double sum = 0;

    for (int p = level->start[i]; p < level->start[i + 1]; p++)
        sum += values[source[p]] * t->gauge.error[level->column[p]];
    for (int c = 0; c < level->species; c++)
        sum += values[within[c]] * t->gauge.error[own + c];
    return sum;
}

/* b = A error */
static void pose(const void *context, int begin, int end)
{
    const trial *t = context;
    const firk_hierarchy *hierarchy = t->hierarchy;
    const firk_pencil *pencil = hierarchy->pencil;
    const firk_level level = *hierarchy->levels;
    const double per_M = hierarchy->sign / hierarchy->M_unit,
                 per_J = hierarchy->sign / hierarchy->J_unit;
    const firk_quad sigma = hierarchy->sigma;

    for (int i = begin; i < end; i++) {
        const double of_M =
            hierarchy->M ? row_times_error(t, &level, pencil->M, i) : t->gauge.error[i];
        const double of_J = row_times_error(t, &level, pencil->J, i);

        t->b[i] = (float)(per_M * of_M) * sigma - (float)(per_J * of_J) * FIRK_QUAD_ONE;
    }
}

static void measure_half(void *context, int half)
{
    trial *t = context;
    const firk_level *level = t->hierarchy->levels;
    firk_quad sums = {0};

    for (int i = half ? level->n / 2 : 0, end = half ? level->n : level->n / 2; i < end; i++) {
        const firk_quad left =
            ((float)t->gauge.error[i] * FIRK_QUAD_ONE - level->x[i]) * t->gauge.weight[i];

        sums += left * left;
    }
    t->left[half] = sums + FIRK_QUAD_SWAP(sums);
}

static void keep_half(void *context, int half)
{
    trial *t = context;
    const firk_level *level = t->hierarchy->levels;
    double squares = 0;

    for (int i = half ? level->n / 2 : 0, end = half ? level->n : level->n / 2; i < end; i++) {
        const float *found = (const float *)&level->x[i] + t->worst;
        const double scaled = (t->gauge.error[i] -= found[0] + found[1]) * t->gauge.weight[i];

        squares += scaled * scaled;
    }
    t->kept[half] = squares;
}

/* Goes on with what the worst shift left, as a real vector. Returns the sum of its squares. */
static double keep_worst(trial *t)
{
    firk_share_halves(t->hierarchy->levels, measure_half, t);

    const firk_quad sums = t->left[0] + t->left[1];

    t->worst = 0;
    for (int lane = 2; lane < 2 * FIRK_QUAD_SHIFTS; lane += 2)
        t->worst = sums[lane] > sums[t->worst] || isnan(sums[lane]) ? lane : t->worst;
    firk_share_halves(t->hierarchy->levels, keep_half, t);
    return sums[t->worst];
}

double firk_gauge_rate(firk_gauge *gauge, firk_hierarchy *hierarchy, int cycles)
{
    double before = excite(gauge, hierarchy->levels->n);
    double remainder = 1, ratio = 1, last = 1;

    for (int k = 0; k < MOST_CYCLES && remainder > negligible_remainder; k++) {
        trial t = {*gauge, hierarchy,
                   .b = firk_cycle_input(hierarchy->levels, hierarchy->depth, cycles)};

        firk_share_rows(hierarchy->levels, hierarchy->levels->n, pose, &t);
        firk_hierarchy_cycle(hierarchy, cycles);
        hierarchy->work += measuring_cost * hierarchy->levels->n;
        last = ratio;
        ratio = before > 0 ? sqrt(keep_worst(&t) / before) : 0;
        if (!isfinite(ratio))
            return INFINITY;
        remainder *= ratio;
        before = t.kept[0] + t.kept[1];
    }
    if (remainder <= negligible_remainder)
        return ratio;
    /*
     * The iteration is far from normal, so one low ratio among high ones says little. And rounding
     * may turn a rough error into a far larger smooth one, which then falls as fast as any.
     */
    return firk_max(firk_max(ratio, sqrt(ratio * last)), pow(remainder, 1.0 / MOST_CYCLES));
}
