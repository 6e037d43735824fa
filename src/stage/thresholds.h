/* The thresholds that several parts of the control share. */
#ifndef FIRK_STAGE_THRESHOLDS_H
#define FIRK_STAGE_THRESHOLDS_H

#include <float.h>

/* The solve error allowed in a step, in tolerances. It adds up over the steps, unlike noise. */
static const double firk_solve_tolerance = 0.003;

/* An error of so many tolerances, made once, is lost in what the error test lets pass. */
static const double firk_harmless = 0.1;

/* A step across a layer of one tolerance may show as little as a third of that in its defect. */
static const double firk_smooth_margin = 4;

/* An iteration has stalled if it leaves more than this share of its error: it no longer halves. */
static const double firk_stalled_rate = 0.7;

/* The relative rounding of a stage value or a time, each of which is a short sum. */
static const double firk_rounding = 4 * DBL_EPSILON;

/* A change of up to so many roundings is noise: f and the linear solve lose a digit or two. */
static const double firk_noise = 30;

/*
 * What one try showed, and later ones cannot measure, keeps this share of its weight in each step.
 * A factor of ten is then forgotten in some fifteen steps.
 */
static const double firk_fading = 0.85;

/* Sizes within this factor count as the same. For steps, the controller's margin covers it. */
static const double firk_slack = 1.06;

/* Where a failure is dear, or no shorter step can follow, a solve gets this many times as long. */
static const int firk_extension = 3;

#endif
