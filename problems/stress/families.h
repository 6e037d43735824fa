/* The families, and what they share. */
#ifndef FIRK_PROBLEMS_STRESS_FAMILIES_H
#define FIRK_PROBLEMS_STRESS_FAMILIES_H

#include "stress.h"

#include <math.h>

extern const stress_family stress_rectifier, stress_rectifier_dae, stress_tracking, stress_uptake,
    stress_uptake_offset, stress_ignition, stress_hill, stress_tank, stress_contact, stress_limiter,
    stress_table, stress_electrode, stress_clutch, stress_surface, stress_flux_limit,
    stress_dead_core, stress_depletion, stress_creep, stress_dosing, stress_melting,
    stress_pipeline;

/*
 * The x in (0, start] that a decaying solution reaches at t, given the time at which it reaches
 * each x. Values below 1e-30 start come out as that.
 */
double stress_decay_at(const stress_case *c, double (*time_of)(const stress_case *, double),
                       double start, double t);

/* Components 1 to n - 1 as smooth decays, y_i = exp(-t / (10 i)), beside a sharp component 0. */
void stress_start_bystanders(stress_case *c);
void stress_bystanders_rhs(const stress_case *c, const double *y, double *f);
void stress_bystanders_jacobian(const stress_case *c, stress_row *J);
void stress_bystanders_truth(const stress_case *c, double t, stress_truth *y);

/* The flow from cell i + 1 into cell i of a row, and its derivatives by their two values. */
typedef struct {
    double flow, by_left, by_right;
} stress_flux;

typedef stress_flux stress_flux_law(const stress_case *c, double left, double right);

/* Sets f to the net inflows of a row of cells with closed ends, or adds their derivatives to J. */
void stress_row_rhs(const stress_case *c, stress_flux_law *law, const double *y, double *f);
void stress_row_jacobian(const stress_case *c, stress_flux_law *law, const double *y,
                         stress_row *J);

/* A path along a row: g_i = 1 + sin(t - 3 x_i) / 2, with x_i = i / n. */
void stress_wave(const stress_case *c, double t, double *g, double *slope);

#endif
