#include "families.h"

const stress_family *const stress_families[] = {&stress_rectifier,     &stress_rectifier_dae,
                                                &stress_tracking,      &stress_uptake,
                                                &stress_uptake_offset, NULL};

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
