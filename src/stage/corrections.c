#include "stage/corrections.h"

#include "base/scalar.h"
#include "stage/thresholds.h"

#include <math.h>

/* The Newton matrix is far from normal, so one correction may exceed the last by this much. */
static const double max_ratio = 2;

/*
 * The geometric mean of the last two ratios evens out oscillation, but never flatters the last.
 * A first correction has no ratio, and is taken to be as large as all that would follow it.
 */
static void measure_rate(firk_progress *p, double size)
{
    const double ratio = p->count == 1 ? 0.5 : p->size > 0 ? size / p->size : 0;
    const double mean = p->count > 2 ? sqrt(ratio * p->ratio) : ratio;

    p->rate = ratio >= 1 && ratio < max_ratio ? mean : firk_max(ratio, mean);
    p->ratio = ratio;
    p->first = p->count == 1 ? size : p->first;
    p->size = size;
}

bool firk_is_at_rounding(const firk_progress *p)
{
    return p->size <= p->rounding ||
           (p->ratio > firk_stalled_rate && p->size <= firk_noise * p->rounding);
}

/* Whether the correction after the last that is allowed would still be too large. */
static bool is_hopeless(const firk_progress *p, double aim)
{
    double size = p->size * p->rate;

    for (int k = p->count; k < p->max_iterations && size > aim; k++)
        size *= p->rate;
    return size > aim;
}

/*
 * Below the user's tolerance nothing is divergence. Corrections that stall there hop across a kink
 * or a root of infinite slope, which no shorter step would cure, and halving them does. Or they
 * creep, all alike, and may have any way to go; so may those of a solve that came from afar.
 */
static firk_verdict judge_small(firk_progress *p)
{
    if (p->ratio > firk_stalled_rate && p->count > p->undamped_iterations)
        p->damping *= 0.5;
    if (p->count < p->max_iterations)
        return FIRK_ITERATE;
    return (p->hops || p->contracts) && p->first <= 1 && p->undamped <= firk_harmless
               ? FIRK_CONVERGED
               : FIRK_TOO_SLOW;
}

static firk_verdict judge_large(const firk_progress *p, double aim)
{
    if (p->count == 1 || p->count <= p->min_iterations)
        return FIRK_ITERATE;
    if (p->rate >= 1)
        return p->count == 2 && p->rate < max_ratio ? FIRK_ITERATE : FIRK_DIVERGED;
    if (p->count >= p->max_iterations || (p->count > 2 && is_hopeless(p, aim)))
        return FIRK_TOO_SLOW;
    return FIRK_ITERATE;
}

firk_verdict firk_judge(firk_progress *p, double size)
{
    p->count++;
    if (!isfinite(size)) {
        p->size = p->rate = INFINITY;
        return FIRK_DIVERGED;
    }
    measure_rate(p, size);
    p->hops = p->damping < 1 && (p->hops || size / p->damping > firk_slack * p->undamped);
    p->contracts = size / p->damping <= firk_stalled_rate * p->undamped;
    p->undamped = size / p->damping;

    /* The corrections to come add up to size rate / (1 - rate). Halving one proves nothing. */
    const double aim = p->tolerance * (1 - p->rate);
    if (p->undamped * p->rate <= aim || firk_is_at_rounding(p))
        return FIRK_CONVERGED;
    return size <= 1 ? judge_small(p) : judge_large(p, firk_max(aim, p->rounding));
}
