#include "stage/stopping.h"

#include "base/scalar.h"

#include <math.h>
#include <stdbool.h>

/* The Newton matrix is far from normal, so one correction may exceed the last by this much. */
static const double max_ratio = 2;

/* Corrections this many times the rounding of the state can be noise in an ill-conditioned solve.
 */
static const double noise_margin = 100;

/* An excess that falls by less than this, once the corrections are noise, has met its floor. */
static const double stall_ratio = 0.7;

static void measure_rate(firk_progress *p, double size)
{
    if (p->count > 1) {
        const double ratio = p->size > 0 ? size / p->size : 0;
        /* The geometric mean of the last two evens out oscillation, but never flatters the last. */
        p->rate = p->count > 2 ? firk_max(ratio, sqrt(ratio * p->ratio)) : ratio;
        if (ratio >= 1 && ratio < max_ratio && p->count > 2)
            p->rate = sqrt(ratio * p->ratio);
        p->ratio = ratio;
    }
    p->size = size;
}

/* Whether the correction after the `left` still to come would exceed what is allowed. */
static bool is_hopeless(const firk_progress *p, int left, double allowed)
{
    const double aim = firk_max(allowed, p->rounding);
    double size = p->size * p->rate;

    for (; left > 0 && size > aim; left--)
        size *= p->rate;
    return size > aim;
}

firk_verdict firk_judge(firk_progress *p, double size, double excess)
{
    const double last_excess = p->excess;

    p->count++;
    p->excess = excess;
    if (!isfinite(size) || isnan(excess))
        return FIRK_DIVERGED;
    measure_rate(p, size);

    const bool is_noise = size <= p->rounding || (p->count > 1 && p->ratio > stall_ratio &&
                                                  size <= noise_margin * p->rounding);
    /* The corrections still to come add up to size rate / (1 - rate). */
    const double allowed = p->tolerance * (1 - p->rate);
    const double believed = p->count == 2 ? firk_max(p->rate, p->doubt) : p->rate;
    if (excess <= 1 && (is_noise || size * believed <= allowed))
        return FIRK_CONVERGED;
    if (p->count == 1 || (p->count <= p->grace && !is_noise))
        return FIRK_ITERATE;
    if (is_noise)
        return excess > stall_ratio * last_excess ? FIRK_AT_ROUNDING : FIRK_ITERATE;
    if (p->rate >= 1)
        return p->count == 2 && p->rate < max_ratio ? FIRK_ITERATE : FIRK_DIVERGED;

    const int left = p->limit - p->count;
    if (size * p->rate <= allowed) /* only the form's test is left, which may take as long again */
        return left > -p->limit ? FIRK_ITERATE : FIRK_TOO_SLOW;
    return left <= 0 || (p->count > 2 && is_hopeless(p, left, allowed)) ? FIRK_TOO_SLOW
                                                                        : FIRK_ITERATE;
}
