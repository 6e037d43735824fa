/* What the iterations with one real shift share. */
#ifndef FIRK_STAGE_SINGLE_H
#define FIRK_STAGE_SINGLE_H

#include "stage/system.h"

/* Factors sigma M - J, or sets up its preconditioner. */
firk_status firk_single_factor(firk_system *system, double sigma);

/* As firk_stage_filter. */
firk_status firk_single_filter(firk_system *system, firk_block d, firk_block out, double *shift);

/* Whether the step in hand is one for the one-level iteration, as far as is known. */
bool firk_one_level_suits(const firk_system *system);

/*
 * Measures the preconditioner on a column v outside the work block, or on the tolerances if v is
 * zero or not finite. One that is weak makes corrections and error estimates too small, so steps
 * like this one go back to a Krylov solver.
 */
firk_status firk_one_level_check(firk_system *system, firk_block v, bool *is_weak);

#endif
