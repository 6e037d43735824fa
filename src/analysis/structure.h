/* What follows from which stages depend on which. */
#ifndef FIRK_ANALYSIS_STRUCTURE_H
#define FIRK_ANALYSIS_STRUCTURE_H

#include "analysis/rounding.h"

/* Bit j of needs[i] is set if stage i depends on stage j, directly or not. */
void firk_dependencies(const firk_tableau *tableau, uint32_t *needs);

/* Whether some stage has no way to the result. */
bool firk_has_unused_stages(const firk_tableau *tableau);

/* Whether two stages have the same value for every f. */
bool firk_has_equal_stages(const firk_tableau *tableau, firk_rounding rounding);

#endif
