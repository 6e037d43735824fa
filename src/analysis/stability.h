/* Linear and algebraic stability. A test fails only if rounding cannot explain the failure. */
#ifndef FIRK_ANALYSIS_STABILITY_H
#define FIRK_ANALYSIS_STABILITY_H

#include "analysis/rounding.h"

/* R = P / Q with P(z) = det(I - z A + z 1 b') and Q(z) = det(I - z A), constant terms first. */
typedef struct {
    double P[FIRK_MAX_STAGES + 1], Q[FIRK_MAX_STAGES + 1];
    double at_infinity;
    bool a_stable;
} firk_linear_stability;

void firk_find_linear_stability(const firk_tableau *tableau, firk_rounding rounding,
                                firk_linear_stability *stability);

/* The largest rho for which B = diag(b) and B A + A' B - b b' + B / rho are semidefinite. */
double firk_algebraic_radius(const firk_tableau *tableau, firk_rounding rounding);

#endif
