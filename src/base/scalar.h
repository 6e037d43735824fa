/* fmin and fmax for the paths of every step, where a call would cost more than the work. */
#ifndef FIRK_BASE_SCALAR_H
#define FIRK_BASE_SCALAR_H

/* Both return b if either is NaN. */
static inline double firk_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double firk_max(double a, double b)
{
    return a > b ? a : b;
}

#endif
