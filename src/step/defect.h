/*
 * The defect f - M p' of a step's interpolant p, filtered with the step's own factors. Low-pass, it
 * gives the error of p; high-pass, that of the result in stiff components.
 */
#ifndef FIRK_STEP_DEFECT_H
#define FIRK_STEP_DEFECT_H

#include "step/state.h"

/* Errors in the weighted norm. */
typedef struct {
    double smooth;   /* of the interpolant, in the components that are not stiff */
    double stiff;    /* of the result, in those that are */
    double undamped; /* what Gauss carries along in those, if the defect shows little else */
} firk_defect_errors;

typedef struct {
    firk_defect_errors errors;
    firk_block smooth_vector, stiff_vector; /* along those errors; columns of the work block */
    double smooth_length, stiff_length;     /* their norms */
} firk_defect;

/* From the ends of the step. Fills end_derivative. */
firk_status firk_defect_at_ends(firk_stepper *stepper, const firk_attempt *attempt,
                                firk_defect *defect);

/* From the point t + tau h: the error of the interpolant there, in all components. */
firk_status firk_defect_inside(firk_stepper *stepper, const firk_attempt *attempt, double tau,
                               double *error);

/* The norm of what the low-pass filter leaves of one column. */
firk_status firk_smooth_part(firk_stepper *stepper, firk_block v, double *norm);

#endif
