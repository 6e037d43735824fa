/* Guesses where a pattern that keeps growing will grow next, as under a flux limiter. */
#ifndef FIRK_MODEL_WIDENING_H
#define FIRK_MODEL_WIDENING_H

#include "model/pattern.h"

/* Adds to the positions just `found` others like those of them that `known` lacks. */
void firk_widen(firk_positions *found, const firk_pattern *known);

#endif
