/* How far coefficients that were typed with few digits may lie from those that were meant. */
#ifndef FIRK_ANALYSIS_ROUNDING_H
#define FIRK_ANALYSIS_ROUNDING_H

#include "method/tableau.h"

/* Tables are printed to a number of decimal places or of significant digits. Zeros: exact. */
typedef struct {
    int places, digits;
} firk_rounding;

/* What the coefficients' decimal expansions suggest. Simple fractions have no say. */
firk_rounding firk_apparent_rounding(const firk_tableau *tableau);

/* The most by which the coefficient x may be off. Never less than a few roundings of x. */
double firk_uncertainty(firk_rounding rounding, double x);

/* The built-in method that has these coefficients to the digits typed, or NULL. */
const firk_tableau *firk_matching_builtin(const firk_tableau *tableau);

#endif
