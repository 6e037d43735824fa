/* The families, and what they share. */
#ifndef FIRK_PROBLEMS_STRESS_FAMILIES_H
#define FIRK_PROBLEMS_STRESS_FAMILIES_H

#include "stress.h"

#include <math.h>

extern const stress_family stress_rectifier, stress_rectifier_dae, stress_tracking, stress_uptake,
    stress_uptake_offset;

/*
 * The x in (0, start] that a decaying solution reaches at t, given the time at which it reaches
 * each x. Values below 1e-30 start come out as that.
 */
double stress_decay_at(const stress_case *c, double (*time_of)(const stress_case *, double),
                       double start, double t);

#endif
