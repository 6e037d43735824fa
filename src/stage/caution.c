#include "stage/caution.h"

#include "base/scalar.h"

/*
 * A solve that fails shows f to be far from linear on the scale of its first correction, which may
 * lie below the tolerance, as when atol exceeds a component. The solves that follow stay this far
 * below that scale, or their errors would spoil the next start.
 */
static const double nonlinearity_margin = 1e4;

/* The gap that a 'v' stage leaves spoils the next start too, so each failure tightens it. */
static const double gap_rise = 10;
static const double most_for_gaps = 1e10;

/* The noise of an iterative solver may be the cause, so each failure asks it for more. */
static const double linear_rise = 5;
static const double most_linear = 1e3;

/* Fifteen successes undo a factor of ten. */
static const double fading = 0.85;

/* Fading stops here, long after it has ceased to matter, or it would end in slow subnormals. */
static const double forgotten = 1e-100;

void firk_caution_rise(firk_caution *caution, double tolerance, double first_size, bool has_gap)
{
    caution->linear = firk_min(linear_rise * (1 + caution->linear), most_linear);
    if (has_gap)
        caution->newton = firk_min(gap_rise / tolerance, most_for_gaps);
    if (first_size > 0)
        caution->newton = firk_max(caution->newton, nonlinearity_margin / first_size);
}

static double fade(double lesson)
{
    return lesson > forgotten ? fading * lesson : 0;
}

void firk_caution_fade(firk_caution *caution)
{
    caution->newton = fade(caution->newton);
    caution->linear = fade(caution->linear);
}
